"""The top-level names that a file can see, in their separate namespaces."""

from typing import Any, Literal

from aeff_cli.core import builtins
from aeff_cli.core.names import Name

Namespace = Literal["name", "operation", "constructor", "type", "effect", "command"]
NAMESPACES: tuple[Namespace, ...] = (
    "name",
    "operation",
    "constructor",
    "type",
    "effect",
    "command",
)


class PrimitiveName(Name):
    __slots__ = ()


class Scope:
    """`visible[namespace][text]` is a `Name` of that namespace's kind.

    `exported` is the part that an `import` of this file brings in.
    """

    def __init__(self, outer: "Scope | None" = None) -> None:
        self.visible: dict[Namespace, dict[str, Any]] = {
            namespace: dict(outer.visible[namespace]) if outer else {} for namespace in NAMESPACES
        }
        self.exported: dict[tuple[Namespace, str], Name] = {}

    def declare(self, namespace: Namespace, name: Name, export: bool = True) -> None:
        self.visible[namespace][name.name] = name
        if export:
            self.exported[namespace, name.name] = name

    def include(self, other: "Scope", export: bool = True) -> None:
        for (namespace, _), name in other.exported.items():
            self.declare(namespace, name, export)


def built_in_scope() -> Scope:
    scope = Scope()
    for type in (*builtins.BASE_TYPES, builtins.LIST, builtins.OPTION):
        scope.declare("type", type)
    scope.declare("constructor", builtins.NONE)
    scope.declare("constructor", builtins.SOME)
    scope.declare("effect", builtins.COOP)
    scope.declare("command", builtins.YIELD)
    return scope
