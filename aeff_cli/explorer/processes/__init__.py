"""Each process as an automaton, which is built from the rules as the search comes to need it."""
