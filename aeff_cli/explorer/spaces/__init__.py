"""The states of a whole system, made of those of the automata, and the actions between them."""
