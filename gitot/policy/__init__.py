"""What `.gitot.toml` and the built-in profiles say about each element."""
