"""Types and effects as data: how they are held, compared and printed."""
