import logging

import lark

from aeff_cli.syntax.tables import build


def test_the_only_conflicts_are_those_that_the_grammar_explains(caplog):
    with caplog.at_level(logging.DEBUG, lark.logger.name):
        build(debug=True)
    terminals = [record.args[0] for record in caplog.records if "Shift/Reduce" in record.msg]
    rules = [record.args[0].origin.name for record in caplog.records if record.msg == " * %s"]
    assert set(zip(terminals, rules, strict=True)) == {
        ("VBAR", "arms"),
        ("VBAR", "rows"),
        ("VBAR", "open_form"),
        ("NAME", "pattern_atom"),
        ("UNDERSCORE", "pattern_atom"),
        ("LET", "term"),
        ("ELSE", "open_form"),
    }
