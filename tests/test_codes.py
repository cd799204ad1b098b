"""Each diagnostic code is in the manual, and in some test."""

import re
from typing import get_args

from aeff_cli.codes import Code
from aeff_cli.core.scope import NAMESPACES
from tests.support import ROOT

CODES = list(get_args(Code))


def test_the_manual_lists_every_code():
    page = (ROOT / "docs" / "diagnostics.md").read_text(encoding="utf-8")
    assert re.findall(r"^\| `([a-z-]+)` ", page, re.MULTILINE) == CODES


def test_each_namespace_has_a_code_for_its_unknown_names():
    assert {f"unknown-{namespace}" for namespace in NAMESPACES} <= set(CODES)


def test_every_code_is_expected_by_some_test():
    files = [*(ROOT / "tests").rglob("*.expected"), *(ROOT / "tests").rglob("test_*.py")]
    text = "".join(path.read_text(encoding="utf-8") for path in files)
    assert [code for code in CODES if f"[{code}]" not in text and f'"{code}"' not in text] == []
