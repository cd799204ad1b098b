"""Builds site/: the manual, and in site/playground/ all that the playground loads. `make site`"""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from example_menu import examples

from aeff_cli.syntax.lexer import BOOLEANS, KEYWORDS, WORD_OPERATORS

WEB = Path(__file__).parent.resolve()
ROOT = WEB.parent
MODULES = WEB / "node_modules"
OUT = ROOT / "site" / "playground"

# Of 0.27, which has Python 3.12. A later one overflows the stack when it frees a long list.
PYODIDE = ["pyodide.mjs", "pyodide.asm.js", "pyodide-lock.json"]
PYODIDE_DATA = ["pyodide.asm.wasm", "python_stdlib.zip"]


def main() -> None:
    os.environ["NO_MKDOCS_2_WARNING"] = "1"  # The theme's notice of its successor.
    run(sys.executable, "-m", "mkdocs", "build", "--config-file", WEB / "mkdocs.yml")
    run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", OUT)
    sources = [WEB / "playground" / name for name in ("main.ts", "worker.ts", "style.css")]
    flags = ["--bundle", "--minify", "--format=esm", "--log-level=warning", f"--outdir={OUT}"]
    run(MODULES / ".bin" / "esbuild", *sources, *flags)
    for name in PYODIDE + PYODIDE_DATA:
        shutil.copyfile(MODULES / "pyodide" / name, OUT / name)
    (wheel,) = OUT.glob("*.whl")
    catalogue = {
        "wheel": wheel.name,
        "bytes": sum((OUT / name).stat().st_size for name in [wheel.name, *PYODIDE_DATA]),
        "keywords": sorted(KEYWORDS | WORD_OPERATORS),
        "constants": sorted(BOOLEANS),
        "examples": list(examples()),
    }
    (OUT / "catalogue.json").write_text(json.dumps(catalogue), encoding="utf-8")
    (OUT / "licences.txt").write_text("\n\n".join(licences()), encoding="utf-8")
    print("Built site/. To see it: python3 -m http.server --directory site")


def run(*command: str | Path) -> None:
    if code := subprocess.run(command, cwd=ROOT, stdout=subprocess.DEVNULL).returncode:
        sys.exit(code)


def licences() -> Iterator[str]:
    """Of the packages that the page is made of."""
    packages = json.loads((WEB / "package-lock.json").read_text(encoding="utf-8"))["packages"]
    for path, package in packages.items():
        if path and not package.get("dev"):
            name = path.rpartition("node_modules/")[2]
            texts = [each.read_text(encoding="utf-8") for each in (WEB / path).glob("LICENSE*")]
            yield "\n\n".join([f"{name} {package['version']}: {package.get('license')}", *texts])


if __name__ == "__main__":
    main()
