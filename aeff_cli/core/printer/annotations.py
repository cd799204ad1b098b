"""Prints types and effects as they were written."""

from collections.abc import Sequence

from aeff_cli.core import annotations as a
from aeff_cli.core.builtins import BOX, PROMISE

_ARROW, _PRODUCT, _ATOM = range(3)


def show_annotation(annotation: a.Annotation, level: int = _ARROW) -> str:
    match annotation:
        case a.Named(_, name):
            return name
        case a.Applied(_, type, [content]) if type is PROMISE or type is BOX:
            return f"{type.name[:2]}{show_annotation(content)}{type.name[2:]}"
        case a.Applied(_, type, arguments):
            return _applied(type.name, arguments)
        case a.Product(_, items):
            text = " * ".join([show_annotation(item, _ATOM) for item in items])
            return f"({text})" if level > _PRODUCT else text
        case a.Arrow(_, parameter, result, effects):
            text = f"{show_annotation(parameter, _PRODUCT)} -> {show_result(result, effects)}"
            return f"({text})" if level > _ARROW else text
        case a.Effects(_, items, rest):
            text = ", ".join([_item(item) for item in items])
            return (
                f"{{{text}{' ' * bool(text)}| {show_annotation(rest)}}}" if rest else f"{{{text}}}"
            )
        case a.Recursive(_, effects, variable):
            return f"({show_annotation(effects)} as {variable.name})"
    return "_"


def show_result(type: a.Annotation, effects: a.Annotation | None) -> str:
    if effects is None:
        return show_annotation(type)
    return f"{show_annotation(type, _PRODUCT)} ! {show_annotation(effects)}"


def _applied(name: str, arguments: Sequence[a.Annotation]) -> str:
    if len(arguments) > 1:
        return f"({', '.join([show_annotation(argument) for argument in arguments])}) {name}"
    return f"{show_annotation(arguments[0], _ATOM)} {name}" if arguments else name


def _item(item: a.Sends | a.On | a.Labelled) -> str:
    if isinstance(item, a.Sends):
        return f"send {item.operation.name}"
    if isinstance(item, a.On):
        return f"on {item.operation.name} {show_annotation(item.effects)}"
    label = item.label if isinstance(item.label, str) else item.label.name
    effect = _applied(item.effect.name, item.arguments)
    return effect if label == item.effect.name else f"{label} : {effect}"
