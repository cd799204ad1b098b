"""The calculus that the checker and both engines share, and the desugaring into it."""
