"""The names that the standard library had in its first release, c73db6f. This list never grows.

An `import` of one of them hides an earlier name of the program's own, as it did then. A name that
the library has gained since does not, so that no addition changes what a program means.
"""

from aeff_cli.core.names import Name

_RELEASED = {
    ("stdlib/prelude.aeff", "name"): """
        id return ignore const compose flip curry uncurry |> @@ fst snd absurd awaitValue incr
        decr compare min max abs absFloat succ pred even odd lnot gcd lcm pow pi round isSome
        isNone optionGet optionValue optionMap optionBind optionIter optionToList isEmpty hd tl
        last nthOpt nth length revAppend reverse @ append range replicate foldLeft foldRight
        fold_left fold_right iter iteri map mapi init take filter filterMap partition concatMap
        concat flatten sum product minimum maximum forall exists mem count find findMap findIndex
        assoc memAssoc removeAssoc splitAt takeFirst drop takeWhile dropWhile zip unzip map2 iter2
        sort sortBy sortUniq complement intersection substring indexOf contains startsWith
        endsWith split join explode implode replace""",
    ("stdlib/actors.aeff", "name"): "act",
    ("stdlib/actors.aeff", "type"): "pid",
    ("stdlib/actors.aeff", "effect"): "actor",
    ("stdlib/actors.aeff", "command"): "launch self tell receive",
    ("stdlib/async.aeff", "name"): "async wait cancel andThen race timeout parallelMap pool submit",
    ("stdlib/async.aeff", "type"): "task pool",
    ("stdlib/handlers.aeff", "name"): """
        runState evalState modify runReader local catch maybe orAbort require allResults
        firstResult giveAll forEach gather gatherFirst pipe roundRobin""",
    ("stdlib/handlers.aeff", "effect"): "state reader abort choice source sink thread",
    ("stdlib/handlers.aeff", "command"): "get put ask abort choose give take fork",
}


def may_hide(namespace: str, name: Name, earlier: Name | None) -> bool:
    """Whether a name that is imported takes the place of an earlier one with the same text."""
    source = name.span.source
    if earlier is None or earlier.span.source.library or not source.library:
        return True
    return name.name in _RELEASED.get((source.name, namespace), "").split()
