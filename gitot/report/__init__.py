"""Decisions as JSON, text and HTML."""
