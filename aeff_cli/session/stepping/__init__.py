"""Moves through the steps of a system, either way, and knows where to stop."""
