"""The extension's grammar has its own tests, which need Node. This holds it to the lexer."""

import json
import re

from aeff_cli.syntax.lexer import BOOLEANS, KEYWORDS, WORD_OPERATORS
from tests.support import ROOT


def read(name):
    return json.loads((ROOT / "editors" / "vscode" / name).read_text(encoding="utf-8"))


def test_the_grammar_has_the_lexers_keywords():
    rules = read("aeff.tmLanguage.json")["repository"]["keywords"]["patterns"]
    words = {
        rule["name"]: re.search(r"\(\?:(.*?)\)", rule["match"])[1].split("|") for rule in rules
    }
    assert {*words.pop("constant.language.aeff")} == BOOLEANS.keys()
    assert {*words.pop("keyword.operator.word.aeff")} == WORD_OPERATORS
    assert sorted(word for group in words.values() for word in group) == sorted(KEYWORDS)
