"""Searches a space: first by seeded walks, and then depth first, to the end."""
