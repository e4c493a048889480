"""Bytes to a lossless tree, and back."""
