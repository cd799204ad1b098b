"""A generator of well-typed programs that come to an end on every schedule.

It works back from the type that is wanted, as in Pałka et al., *Testing an Optimising Compiler by
Generating Random Lambda Terms*. A *form* is a function from a scope and a type to the text of a
term, or to None where it does not apply. The text is always an atom, bracketed if need be.
A form also marks where a *slip* would give a near miss: a program that is wrong only there.

    types, scopes   what the generator knows of types, effects and the names in scope
    patterns, data  constants, operators, matches and references
    functions       closures, definitions and loops
    asynchrony      signals, promises, processes and channels
    handlers        effect handlers, renamings, panics and pre-emption
    relays          annotations, rigid variables, generalisation and polymorphic recursion
    hazards         shapes that compilers get wrong
    towers          handlers in handlers, of the shapes that the compiler treats specially
    races           processes that only signal, listen, wait and spawn
    models          the clock, choices, cleanups, properties and monitors
    protocols       small protocols for the search, which need not end
    programs        whole programs, and the Hypothesis strategies that give them
"""
