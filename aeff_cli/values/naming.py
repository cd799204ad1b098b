"""Names from the source for what has only a number: spawned processes, and channels.

A process is named after the call that it makes, as `node 3`. The library spawns on the user's
behalf, so a boxed function carries such a name too, for the process that comes to unbox it.
"""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from aeff_cli.core import terms as t
from aeff_cli.core.names import Constructor, Variable
from aeff_cli.core.traversal import children, unannotated, walk
from aeff_cli.diagnostics import Span
from aeff_cli.values.data import Box, Value, nullary
from aeff_cli.values.printing import show_atom

# A function's name, and those of its arguments that are small. It is spelled only if it is read.
Title: TypeAlias = tuple[Value, ...]

_LONGEST = 32
_COMMAND = r"(?m)^(?:(?:let(?: +rec)?|and) +_*([a-z][\w']*)|run\b)"
_BINDER = r"(?<![\w'])_*([a-z][\w']*)\s*(?::[^=;:\n]*)?=[\s(]*\Z"


class Recipe(NamedTuple):
    """How to make a title. The first of `boxes` that has one stands in for `name`."""

    name: str | None
    boxes: tuple[t.Local, ...] = ()
    arguments: tuple[t.Local | t.Constant, ...] = ()


def title(name: str | None, boxes: tuple[Value, ...], *arguments: Value) -> Title | None:
    """Follows a recipe. It keeps nothing alive that the process may have done with."""
    made: Title | None = (name,) if name else None
    if boxes and len(arguments) == 1 and _is_pair(arguments[0]):
        arguments = arguments[0]  # The library gives a job a channel beside its item.
        boxes += arguments
    for box in boxes:
        if type(box) is Box and box.title:
            made = box.title
            break
    for each in arguments:
        if made and (type(each) is int or _is_small(each)):
            made += (each,)
    return made


def title_of_each(box: Box, item: Value) -> Title | None:
    """What `title_of` gives for one process of a `spawnEach`."""
    return title(None, (box, item), item)


def title_of(term: t.Spawn | t.Box, env: Mapping[Variable, Value]) -> Title | None:
    name, boxes, arguments = recipe(term)
    values = [env[a.variable] if isinstance(a, t.Local) else a.value for a in arguments]
    return title(name, tuple([env[box.variable] for box in boxes]), *values)


def spelled(made: Title | None) -> str | None:
    if made is None:
        return None
    name, *arguments = made
    text = " ".join([name, *map(show_atom, arguments)])
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"


@lru_cache(maxsize=1024)
def recipe(term: t.Spawn | t.Box) -> Recipe:
    body = term.body if isinstance(term, t.Spawn) else unannotated(term.content)
    if isinstance(term, t.Box) and not isinstance(body, t.Lambda | t.Apply | t.Global):
        return Recipe(None)
    parts = list(walk(body))
    bound = {part.variable for part in parts if isinstance(part, t.Bind)}
    free = {p.variable: p for p in parts if isinstance(p, t.Local) and p.variable not in bound}
    head, operands = _main_call(body)
    atoms = map(_atom, operands)
    arguments = tuple(a for a in atoms if a and (isinstance(a, t.Constant) or a.variable in free))
    if isinstance(head, t.Local | t.Global):
        return Recipe(head.variable.name, (), arguments)
    if term.span.source.library:
        name = _place(term.span) if isinstance(term, t.Spawn) and not term.items else None
        return Recipe(name, tuple(free.values()), arguments)
    box = head.box if isinstance(head, t.Unbox) else None
    boxes = (box,) if isinstance(box, t.Local) and box.variable in free else ()
    return Recipe(_place(term.span), boxes, arguments)


@lru_cache(maxsize=1024)
def channel_name(made: Span) -> str:
    """The variable or the field that `channel ()` or `alarm n` is bound to."""
    maker = "alarm" if made.text.lstrip("( ").startswith("alarm") else "channel"
    before = made.source.text[max(0, made.start - 200) : made.start]
    binder = re.search(_BINDER, before) if made.text.startswith(maker) else None
    return binder[1] if binder else maker


def _main_call(body: t.Term) -> tuple[t.Node | None, list[t.Term]]:
    """The last call, of those that are in no other, of the user's own function or of a box."""
    pending: list[t.Node] = [body]
    while pending:
        head = node = pending.pop()
        operands: list[t.Term] = []
        while isinstance(head, t.Apply):
            operands.append(head.argument)
            head = head.function
        if (operands or node is body) and (isinstance(head, t.Unbox) or _is_the_users(head)):
            return head, operands[::-1]
        if node is body or not isinstance(node, t.Spawn | t.Box | t.Promise | t.Lambda):
            pending += children(node)
    return None, []


def _is_the_users(head: t.Node) -> bool:
    return isinstance(head, t.Local | t.Global) and not head.variable.span.source.library


def _atom(term: t.Term) -> t.Local | t.Constant | None:
    match term := unannotated(term):
        case t.Local() | t.Constant():
            return term
        case t.Construct(span, constructor, None):
            return t.Constant(span, nullary(constructor))
    return None


def _is_pair(value: Value) -> bool:
    return type(value) is tuple and len(value) == 2 and type(value[0]) is not Constructor


def _is_small(value: Value) -> bool:
    if type(value) is tuple:
        return len(value) == 1 and type(value[0]) is Constructor
    return isinstance(value, int | float) or (type(value) is str and len(value) <= _LONGEST)


def _place(span: Span) -> str:
    """The top-level definition that the span is in, or in a `run`, its line."""
    text, end = span.source.text, span.start
    while end > 0:
        end = text.rfind("\n", 0, end)
        if command := re.compile(_COMMAND).match(text, end + 1):
            return command[1] or f"line {span.line}"
    return f"line {span.line}"
