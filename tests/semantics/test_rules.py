"""The reference engine. What each rule does is in tests/cases/rules/."""

import re
import subprocess

import pytest

from aeff_cli.semantics.rules.steps import all_rules
from tests.support import COMMAND, ROOT, aeff

TABLE = re.compile(r"(<!-- rules: (\S+) to (\S+) -->\n)(?:\|.*\n)*")


def test_every_rule_is_shown_by_some_case():
    cases = (ROOT / "tests" / "cases" / "rules").glob("*.expected")
    text = "".join(path.read_text("utf-8") for path in cases)
    shown = re.findall(r"^ *\d+  .{11}([a-z-]+) ", text, re.MULTILINE)
    assert set(shown) == {rule.name for rule in all_rules()}


def test_the_manual_has_every_rule_once_with_its_schema(snapshot):
    rules, listed = all_rules(), []
    names = [rule.name for rule in rules]

    def table(found):
        chosen = rules[names.index(found[2]) : names.index(found[3]) + 1]
        listed.extend(chosen)
        schemas = [re.sub(" +", " ", rule.schema).replace("|", "\\|") for rule in chosen]
        rows = [f"| `{r.name}` | `` {s} `` |\n" for r, s in zip(chosen, schemas, strict=True)]
        return "".join([found[1], "| Rule | Schema |\n|---|---|\n", *rows])

    page = ROOT / "docs" / "rules.md"
    snapshot(page, TABLE.sub(table, page.read_text("utf-8")))
    assert listed == rules


@pytest.mark.parametrize("steps", [1, 1999, 2005, 4100, 9000])
def test_a_run_takes_the_same_steps_whether_or_not_they_are_shown(steps):
    source = """operation at : int
    let rec count n = (if n mod 150 = 0 then send at n; print "!" else ()); count (n + 1)
    run count 1
    run promise (at n again -> print (toString n); again ()); count 5000"""
    arguments = ["--json", "--max-steps", steps, "-"]
    shown = aeff("run", "--trace", *arguments, stdin=source).events
    plain = aeff("run", "--engine", "reference", *arguments, stdin=source).events
    assert plain == [event for event in shown if event["event"] != "step"]


@pytest.mark.parametrize("command", [["run", "--engine", "reference"], ["explore"]])
def test_deep_stacks_and_values_need_no_stack_of_pythons(command):
    """In a process of its own, with a small stack, since the fault would be a crash."""
    resource = pytest.importorskip("resource")
    source = """type nest = End | In of nest
    run
      let r = ref 0 in
      let rec build n = if n = 0 then End else In (build (n - 1)) in
      let deep = build 6000 in
      (deep = In deep, stringLength (toString deep), !r)"""
    result = subprocess.run(
        [*COMMAND, *command, "-"],
        input=source,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_STACK, (1 << 20, 1 << 20)),
    )
    assert (result.returncode, result.stderr) == (0, "")
    assert "returned (false, 30001, 0)" in result.stdout
