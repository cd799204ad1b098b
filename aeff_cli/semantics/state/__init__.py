"""The states that the rules rewrite."""
