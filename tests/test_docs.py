"""Runs every snippet and command of the README and docs/, and compares the output shown.

A block marked `aeff NAME.aeff` is a file for the commands that follow it, and one marked `aeff`
has to check. In a `console` block, each `$ aeff …` line is followed by what it prints. It may
be fed by `printf '…' |`, and followed by `; echo $?` to show its exit code. An `sh` block that
begins with `#!` is a script, which has to succeed.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT, aeff

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+) *(\S*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"\$ (?:printf (.*) \| )?(?:\.venv/bin/)?aeff (.*?)(; echo \$\?)?")


def output_of(line):
    command = COMMAND.fullmatch(line)
    assert command, f"only aeff can be run in a console block: {line}"
    stdin = shlex.split(command[1])[0].replace("\\n", "\n") if command[1] else ""
    result = aeff(*shlex.split(command[2]), stdin=stdin)
    return result.stdout + result.stderr + (f"{result.code}\n" if command[3] else "")


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_page_shows_what_happens(page, snapshot, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)

    def run(block):
        language, name, body = block.groups()
        if name:
            (tmp_path / name).write_text(body, encoding="utf-8")
        elif language == "aeff":
            result = aeff("check", "-", stdin=body)
            assert result.code == 0, result.stderr
        elif language == "sh" and body.startswith("#!"):
            path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
            subprocess.run(["sh", "-c", body], env=os.environ | {"PATH": path}, check=True)
        elif language == "console":
            commands = [line for line in body.split("\n") if line.startswith("$ ")]
            return "".join(["```console\n", *(f"{c}\n{output_of(c)}" for c in commands), "```"])
        return block[0]

    snapshot(page, BLOCK.sub(run, page.read_text(encoding="utf-8")))


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    broken = []
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        if not path.exists() or (anchor and anchor not in anchors_of(path)):
            broken.append(f"{target}#{anchor}")
    assert broken == []


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}
