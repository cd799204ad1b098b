"""Recognises a shallow handler that can put itself around its continuation again:

    let rec f a m = shallow handle m () with … | command x k -> f a' (fun () -> k v)

That is a deep handler with a parameter, whose clause ends by resuming. The column may also be
`m v` or `continue m v`, and the call then `f a' k v'`.
"""

from aeff_cli.compiler.analysis.shapes import is_timeless, mentions, spine, variable_of
from aeff_cli.core import terms as t
from aeff_cli.core.names import LabelVariable, Variable
from aeff_cli.core.traversal import unannotated
from aeff_cli.frozen import record


@record
class Renewal:
    """`function` is nothing but `handler`, around the parameter `resumed` and its `argument`."""

    function: Variable
    parameters: tuple[Variable | None, ...]
    handler: t.Handle | t.Continue
    resumed: Variable
    argument: t.Term

    def arguments(self, term: t.Term, k: Variable) -> tuple[dict[Variable, t.Term], t.Term] | None:
        """If `term` renews the handler around `k`: the parameters that change, and the answer."""
        head, applications = spine(term)
        if _named(head) is not self.function or len(applications) != len(self.parameters):
            return None
        changes, answer = {}, None
        for parameter, application in zip(self.parameters, applications, strict=True):
            argument = unannotated(application.argument)
            if parameter is self.resumed:
                answer = self._answer(argument, k)
            elif parameter is None or _named(argument) is not parameter:
                if isinstance(parameter, LabelVariable):
                    return None
                changes[parameter or Variable("ignored")] = argument
        return (changes, answer) if answer else None

    def _answer(self, resumed: t.Term, k: Variable) -> t.Term | None:
        match resumed:
            case t.Local(_, variable) if variable is k:
                return self.argument
            case t.Lambda(_, [t.Arm(_, t.Wildcard() | t.Exactly(_, ()), None, t.Apply(_, f, v))]):
                # `v` is computed inside the next handler, so it had better not matter when.
                return v if _named(f) is k and is_timeless(v) else None
        return None


def renewal(name: Variable, function: t.Term) -> Renewal | None:
    parameters: list[Variable | None] = []
    while isinstance(function := unannotated(function), t.Lambda):
        match function.arms:
            case [t.Arm(_, t.Wildcard() | t.Exactly(_, ()), None, function)]:
                parameters.append(None)
            case [t.Arm(_, pattern, None, function)] if variable := variable_of(pattern):
                parameters.append(variable)
            case _:
                return None
    match function:
        case t.Handle(_, False, [t.Apply(_, head, argument)], rows):
            pass
        case t.Continue(_, head, t.Term() as argument, rows):
            pass
        case _:
            return None
    resumed = _named(head)
    if resumed is None or resumed not in parameters or _named(argument) is resumed:
        return None
    if not isinstance(argument, t.Constant | t.Local):
        return None
    if any(isinstance(row.clauses[0], t.OnAny) or mentions(row, resumed) for row in rows):
        return None
    return Renewal(name, tuple(parameters), function, resumed, argument)


def _named(term: t.Term) -> Variable | None:
    return term.variable if isinstance(term, t.Local | t.Global) else None
