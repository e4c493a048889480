"""The browser resolver."""
