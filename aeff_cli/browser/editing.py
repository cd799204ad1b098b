"""What the editor asks as one types. None of it runs the program."""

from aeff_cli.browser.encoding import FILE, Json, characters, problem, range_of, units
from aeff_cli.pipeline.editor import Workspace

_UNKNOWN = "_"  # The type of what has an error in it.


class Editor:
    def __init__(self) -> None:
        self._workspace = Workspace()

    def check(self, text: str) -> Json:
        self._workspace.edit(FILE, text)
        problems = [problem(each) for each in self._workspace.diagnostics(FILE)]
        types = [
            {"at": units(text, each.span.start), "name": each.name, "type": each.type}
            for each in self._workspace.symbols(FILE)
            if each.type not in (None, _UNKNOWN) and each.kind in ("function", "value", "process")
        ]
        return {"problems": problems, "types": types}

    def hover(self, text: str, at: int) -> Json | None:
        self._workspace.edit(FILE, text)
        found = self._workspace.hover(FILE, characters(text, at))
        if found is None or found.code == _UNKNOWN:
            return None
        remarks = [*found.remarks, *filter(None, [found.doc])]
        return {"range": range_of(found.span), "code": found.code, "remarks": remarks}

    def complete(self, text: str, at: int) -> list[Json]:
        self._workspace.edit(FILE, text)
        return [each._asdict() for each in self._workspace.completions(FILE, characters(text, at))]
