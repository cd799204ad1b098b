"""Text to surface tree: decoding, the lexer, the LALR grammar, and syntax errors."""
