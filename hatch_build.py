"""Puts the parser's tables into the wheel, so that an installed `aeff` never runs Lark."""

import os
import sys
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class TablesHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = TemporaryDirectory()
        if version == "editable":  # Its tables must follow the grammar as that is edited.
            return
        sys.path.insert(0, self.root)
        from aeff_cli.syntax import tables

        path = os.path.join(self._scratch.name, "tables")
        with open(path, "wb") as stream:
            stream.write(tables.frozen())
        build_data["force_include"][path] = os.path.relpath(tables.IN_WHEEL, self.root)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
