"""The reduction rules, and every step that they allow a state."""
