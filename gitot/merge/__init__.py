"""The pipeline: where the two logs collide, what is decided there, and the merged bytes."""
