"""Values as they are written in Æff, at any depth."""

from collections.abc import Iterator

from aeff_cli.core.builtins import LIST, MAP_OF, SET_OF
from aeff_cli.core.names import Constructor
from aeff_cli.syntax.literals import show_integer, show_literal
from aeff_cli.values.data import Box, Channel, Map, OneShot, Promise, Ref, Value, from_list, to_list


class _Text(str):
    """Punctuation among the values that are still to be printed."""


class _Leave:
    """Marks the end of a reference or a promise, through which a value can contain itself."""


def show(value: Value) -> str:
    return show_integer(value) if type(value) is int else "".join(_pieces(value))


def show_start(value: Value, length: int) -> str:
    """No more than that many characters, which is quick even for what would never end printing."""
    text = ""
    for piece in _pieces(value):
        text += piece
        if len(text) > length:
            return text[: length - 1] + "…"
    return text


def _pieces(value: Value) -> Iterator[str]:
    entered: dict[Ref | Promise, None] = {}
    pending = [value]
    while pending:
        match value := pending.pop():
            case _Text():
                yield value
            case int() | float() | str() | ():
                yield show_literal(value)
            case _Leave():
                entered.popitem()
            case Ref() | Promise() if value in entered:
                yield "<cycle>"
            case Ref() | Promise():
                entered[value] = None
                pending += [_Leave(), *reversed(_parts(value))]
            case _:
                pending += reversed(_parts(value))


def show_atom(value: Value) -> str:
    """The value as an argument, in brackets if it needs them."""
    return f"({show(value)})" if _needs_brackets(value) else show(value)


def as_written(value: Value) -> Value:
    """A map or a set as `of_list` applied to a list, and any other value as it is."""
    if type(value) is Map:
        return MAP_OF, to_list(list(value.bindings()))
    if type(value) is tuple and value and value[0] is SET_OF:
        return SET_OF, to_list([element for element, _ in value[1].bindings()])
    return value


def _parts(value: Value) -> list[Value]:
    match value := as_written(value):
        case (Constructor() as constructor, *fields):
            if constructor.type is LIST:
                return _separated("[", list(from_list(value)), "; ", "]")
            if constructor.type.fields:
                return _record(constructor, fields)
            if constructor.type.is_handle:
                return [_Text(f"<{constructor.name[:-1].lower()}>")]
            if not fields:
                return [_Text(constructor.name)]
            return _applied(constructor.name, tuple(fields) if len(fields) > 1 else fields[0])
        case tuple():
            return _separated("(", list(value), ", ", ")")
        case Ref():
            return _applied("ref", value.content)
        case Box():
            return [_Text("[|"), value.content, _Text("|]")]
        case Promise():
            content = value.leader().content
            return [_Text("<<"), _Text("?") if content is None else content, _Text(">>")]
        case Channel():
            return [_Text("<channel>")]
        case OneShot():
            return [_Text("<continuation>")]
    return [_Text("<fun>")]


def _separated(opener: str, items: list[Value], separator: str, closer: str) -> list[Value]:
    parts = [_Text(separator)] * (2 * len(items) - 1)
    parts[::2] = items
    return [_Text(opener), *parts, _Text(closer)]


def _record(constructor: Constructor, contents: list[Value]) -> list[Value]:
    parts: list[Value] = []
    for name, content in zip(constructor.type.fields, contents, strict=True):
        parts += _Text(f"{'; ' if parts else '{'}{name} = "), content
    return [*parts, _Text("}")]


def _applied(name: str, argument: Value) -> list[Value]:
    if _needs_brackets(argument):
        return [_Text(f"{name} ("), argument, _Text(")")]
    return [_Text(f"{name} "), argument]


def _needs_brackets(value: Value) -> bool:
    match value:
        case int():
            return value < 0
        case float():
            return repr(value).startswith("-")
        case (Constructor() as constructor, _, *_):
            type = constructor.type
            return type is not LIST and not type.fields and not type.is_handle
    return isinstance(value, Ref | Map)
