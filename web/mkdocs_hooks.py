"""Fits the Markdown, which is written to be read in the repository, to MkDocs."""

import posixpath
import re
from pathlib import Path

from example_menu import examples
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

HERE = Path(__file__).parent
ROOT = HERE.parent

# The pages from outside docs/, by their paths in the repository.
GUESTS = {"README.md": "index.md", "examples/README.md": "examples.md", "LICENSE": "licence.md"}
PLAYGROUND = "playground/index.html"
PLAYABLE = {f"examples/{each['name']}.aeff": each["name"] for each in examples()}

_CODE = r"^```(?s:.*?)^```|`[^`\n]*`"
_CODE_OR_LINK = re.compile(rf"{_CODE}|\[([^\]]*)\]\(([^)\s#:]+)(#[^)\s]*)?\)", re.MULTILINE)
_FENCE = re.compile(r"^```(\w+) +(\S.*)$", re.MULTILINE)
_MANUAL_ROW = re.compile(r"^\| \[([^\]]+)\]\(([^)#]+\.md)\)", re.MULTILINE)
_TABLE_ROW = re.compile(r"^\|.*$", re.MULTILINE)


def on_config(config: MkDocsConfig) -> None:
    """The pages come in the order of the README's table, and any others after those."""
    listed = {_page(path): title for title, path in _MANUAL_ROW.findall(_read("README.md"))}
    others = [path.name for path in sorted(ROOT.glob("docs/*.md")) if path.name not in listed]
    pages = [{title: page} for page, title in listed.items()]
    config.nav = [{"Overview": "index.md"}, {"Try it in the browser": PLAYGROUND}, *pages, *others]
    config.nav.append({"Licence": GUESTS["LICENSE"]})


def on_files(files: Files, config: MkDocsConfig) -> None:
    for path, page in GUESTS.items():
        files.append(File.generated(config, page, content=_read(path)))
    for name in ("manual.css", "icon.svg"):
        files.append(File.generated(config, name, abs_src_path=str(HERE / "theme" / name)))
    files.append(File.generated(config, PLAYGROUND, abs_src_path=str(HERE / PLAYGROUND)))


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    name = page.file.src_uri
    origin = next((path for path, guest in GUESTS.items() if guest == name), f"docs/{name}")

    def relink(found: re.Match[str]) -> str:
        """An example opens in the playground. The repository's other files are not on the site."""
        text, target, anchor = found.groups("")
        if not target:
            return found[0]
        path = posixpath.normpath(posixpath.join(posixpath.dirname(origin), target))
        if path in PLAYABLE:
            return f"[{text}]({PLAYGROUND}#example={PLAYABLE[path]})"
        is_here = path in GUESTS or path.startswith("docs/")
        return f"[{text}]({_page(path)}{anchor})" if is_here else text

    markdown = _FENCE.sub(_fence, _CODE_OR_LINK.sub(relink, markdown))
    return _TABLE_ROW.sub(_without_escaped_bars, markdown)


def on_page_content(html: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    return html.replace("\ue000", "|")


def _fence(found: re.Match[str]) -> str:
    """What follows the language is a file's name, or else a word for the tests."""
    return f'```{found[1]} title="{found[2]}"' if "." in found[2] else f"```{found[1]}"


def _without_escaped_bars(row: re.Match[str]) -> str:
    """In code in a table, GitHub takes `\\|` for a bar, and Python-Markdown for two characters."""
    return row[0].replace("\\|", "\ue000")


def _page(path: str) -> str:
    return GUESTS.get(path) or path.removeprefix("docs/")


def _read(path: str) -> str:
    return (ROOT / path).read_text(encoding="utf-8")
