"""Match the versions of a tree, and derive the operations that lead from one to another."""
