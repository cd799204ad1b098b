"""A failure as people meet it: its steps by the rules, its story, and its saved trace."""
