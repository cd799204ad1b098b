"""The top-level names that a file can see, in their separate namespaces."""

from typing import Any, Literal

from aeff_cli.core import builtins
from aeff_cli.core.names import Field, Name
from aeff_cli.core.released import may_hide
from aeff_cli.diagnostics import Source

Namespace = Literal["name", "operation", "constructor", "type", "effect", "command", "field"]
NAMESPACES: tuple[Namespace, ...] = (
    "name",
    "operation",
    "constructor",
    "type",
    "effect",
    "command",
    "field",
)


class PrimitiveName(Name):
    __slots__ = ()


class Scope:
    """`visible[namespace][text]` is a `Name` of that namespace's kind.

    `exported` is the part that an `import` of `file` brings in: its own names, and those that it
    passes on from other files. `members` are what it offers as a module. A field is not hidden by
    a later one, as types can tell them apart: `fields` has all of each name, the latest last.
    """

    def __init__(self, outer: "Scope | None" = None, file: Source | None = None) -> None:
        self.file = file
        self.visible: dict[Namespace, dict[str, Any]] = {
            namespace: dict(outer.visible[namespace]) if outer else {} for namespace in NAMESPACES
        }
        self.fields: dict[str, tuple[Field, ...]] = dict(outer.fields) if outer else {}
        self.exported: dict[tuple[Namespace, str], Name] = {}
        self._exported_fields: dict[Field, None] = {}
        self.members: dict[Namespace, dict[str, Any]] = {namespace: {} for namespace in NAMESPACES}
        self._exported_files: set[Source] = {file} if file else set()
        self._reached: set[Source] = self._exported_files | (outer._reached if outer else set())

    def declare(self, namespace: Namespace, name: Name, export: bool = True) -> None:
        self.visible[namespace][name.name] = name
        if isinstance(name, Field):
            self._add_field(name, export, is_latest=True)
        elif export:
            self.exported[namespace, name.name] = name

    def _add_field(self, field: Field, export: bool, is_latest: bool) -> None:
        known = self.fields.get(field.name, ())
        if field not in known:
            self.fields[field.name] = (*known, field) if is_latest else (field, *known)
        elif is_latest:
            self.fields[field.name] = (*[other for other in known if other is not field], field)
        if export:
            self._exported_fields[field] = None

    def reaches(self, file: Source) -> bool:
        """Whether the names of that file need no module before them here."""
        return file in self._reached

    def include(self, other: "Scope", export: bool = True) -> None:
        """What `other` passes on from a file that has been reached before hides nothing."""
        fields: list[tuple[tuple[Namespace, str], Name]]
        fields = [(("field", field.name), field) for field in other._exported_fields]
        for key, name in [*other.exported.items(), *fields]:
            origin = name.span.source
            is_fresh = origin is other.file or origin not in self._reached
            if is_fresh and may_hide(key[0], name, self.visible[key[0]].get(key[1])):
                self.declare(key[0], name, export)
            elif isinstance(name, Field):
                self._add_field(name, export, is_latest=False)
            elif export:
                self.exported.setdefault(key, name)
        self._reached |= other._exported_files
        if export:
            self._exported_files |= other._exported_files


def built_in_scope() -> Scope:
    scope = Scope()
    for type in (*builtins.BASE_TYPES, builtins.LIST, builtins.OPTION):
        scope.declare("type", type)
    scope.declare("constructor", builtins.NONE)
    scope.declare("constructor", builtins.SOME)
    scope.declare("effect", builtins.COOP)
    scope.declare("command", builtins.YIELD)
    scope.visible["type"] |= {"_map": builtins.MAP, "_set": builtins.SET}  # For the library alone.
    scope.visible["constructor"]["Set_"] = builtins.SET_OF
    return scope
