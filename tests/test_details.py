"""Finer points of the merge, each of which a surviving mutant called for."""
