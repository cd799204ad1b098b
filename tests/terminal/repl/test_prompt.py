"""The REPL on a real pseudo-terminal. Each test waits for what it expects to see."""

import os
import re

import pytest

from tests.terminal.repl import picture
from tests.terminal.repl.terminal import ALT_ENTER, CTRL_C, CTRL_D, ENTER, TAB, UP, Terminal

REMOTE_CALL = "examples/remote_call.aeff"


@pytest.fixture
def start(tmp_path):
    """Opens a terminal with a history of this test's own, and waits for its first prompt."""
    terminals = []

    def opened(*arguments, **options):
        terminals.append(Terminal(*arguments, **{"XDG_STATE_HOME": str(tmp_path), **options}))
        terminals[-1].wait_for_prompt()
        return terminals[-1]

    yield opened
    for terminal in terminals:
        terminal.child.close(force=True)


def test_enter_repeats_a_step_and_the_bar_follows(start):
    terminal = start(REMOTE_CALL, size=(100, 100))
    assert terminal.bar == "step 0 · next: apply, in process 1 · Enter does :step · :help"
    terminal.enter("", "── step 1 ")
    terminal.enter(":next", "sends ↑ call (3, 1)")
    assert "next: broadcast-right, in process 2 · Enter does :next" in terminal.bar
    assert terminal.cell("«↑call").bg != "default"
    terminal.enter("", "sends ↑ call (4, 2)")
    terminal.enter(":continue", "process 2 returned 25")
    assert "nothing can move" in terminal.bar
    terminal.press(CTRL_D)
    assert terminal.exit_code() == 0


def test_history_is_kept_between_sessions(start):
    first = start()
    first.enter("6 * 7", "42 : int")
    first.press(":quit" + ENTER)
    assert first.exit_code() == 0
    second = start()
    second.press(UP)
    second.wait_until(lambda: second.typed == "aeff> :quit")
    second.press(UP)
    second.wait_until(lambda: second.typed == "aeff> 6 * 7")
    second.enter("", "42 : int")


def test_tab_completes_and_ctrl_c_cancels_the_line(start):
    terminal = start(REMOTE_CALL)
    for typed, completed in [
        (":int", ":interrupt"),
        ("1 + callW", "1 + callWith"),
        ("send res", "send result"),
        (":interrupt c", ":interrupt call"),
        ("promise (c", "promise (call"),
        (":type stringLe", ":type stringLength"),
        ("coop#y", "coop#yield"),
        ("import asy", "import async"),
        (":load exa", ":load examples/"),
        (":load examples/fe", ":load examples/feed.aeff"),
    ]:
        terminal.press(typed + TAB)
        terminal.wait_until(lambda wanted=f"aeff> {completed}": terminal.typed == wanted)
        terminal.press(CTRL_C)
        terminal.wait_for_prompt()
    assert "error" not in terminal.text
    terminal.press("fil" + TAB)
    terminal.wait_until(lambda: re.search(r"filter +\('a -> bool", terminal.text))


def test_a_phrase_is_coloured_and_goes_on_until_it_is_whole(start):
    terminal = start()
    terminal.press(f'let name n = match n with{ENTER}| 0 -> "no{ENTER}ne"{ENTER}')
    terminal.wait_for("name : int -> string")
    terminal.wait_for_prompt()
    terminal.enter("name 0", r'"no\nne" : string')
    terminal.press(f"let sign n = match n with{ENTER}| 0 -> 0{ENTER}| _ -> 1{ENTER}")
    terminal.wait_until(lambda: "| _ -> 1" in terminal.text and terminal.typed == "  ...")
    terminal.wait_until(lambda: "an empty line ends the phrase" in terminal.bar)
    assert (terminal.cell("match n").fg, terminal.cell("sign").fg) == ("magenta", "default")
    terminal.enter("", "sign : int -> int")
    terminal.enter(f"sign 5{ALT_ENTER}+ 10", "11 : int")
    terminal.press(f"(1 +{ENTER}:quit{ENTER}")
    assert terminal.exit_code() == 0


def test_a_paste_may_hold_several_entries(start):
    terminal = start()
    terminal.enter("\x1b[200~let a =\n  20\n\nlet b = a + 1\nb * 2\n\x1b[201~", "42 : int")
    assert "b : int = 21" in terminal.text


def test_ctrl_c_stops_what_runs_and_keeps_the_session(start):
    terminal = start(size=(100, 100))
    terminal.enter("let rec loop x = loop x", "loop : ")

    terminal.press('print ("be" ^ "gun"); loop 0' + ENTER)
    terminal.wait_for("begun")
    terminal.press(CTRL_C)
    terminal.wait_for_prompt("\nStopped.")

    terminal.press("let half = 1 let never : int = loop 0" + ENTER)
    terminal.wait_for("never : int = loop 0\nStill running")
    terminal.press(CTRL_C)
    terminal.wait_for_prompt("stops it.\nStopped.")
    terminal.enter("half", "unknown name `half`")

    terminal.enter('run print "going"; loop 0', "── step 0")
    terminal.press(":continue" + ENTER)
    terminal.wait_for('prints "going"')
    terminal.press(CTRL_C)
    terminal.wait_for_prompt("\nStopped after ")
    terminal.enter("6 * 7", "42 : int")


def test_no_color_leaves_the_redex_marked(start):
    terminal = start(REMOTE_CALL, NO_COLOR="1")
    terminal.enter('let x = "a" + 1', "error[type-mismatch]")
    cells = [cell for row in terminal.screen.buffer.values() for cell in row.values()]
    assert {cell.fg for cell in cells} | {cell.bg for cell in cells} == {"default"}
    assert "«serve (fun x -> x * x)»" in terminal.text


def test_a_terminal_with_only_ascii(start):
    terminal = start(REMOTE_CALL, LC_ALL="C", PYTHONUTF8="0", PYTHONCOERCECLOCALE="0")
    terminal.enter(":step 7", r"|- {{\/call (3, 1)}}  process 1")
    terminal.enter(r'"\u{17e}" ^ "!"', r'"\u{17e}!" : string')
    assert terminal.received.isascii()


def test_a_narrow_terminal_wraps_no_line_of_the_view(start):
    terminal = start("examples/feed.aeff", size=(36, 30))
    terminal.enter(":step 200", "── step 200")
    title = next(row for row, line in enumerate(terminal.lines) if "── step 200" in line)
    tree = terminal.lines[title + 2 : terminal.lines.index("", title)]
    assert tree
    assert all(line[0] in "├│└ " for line in tree), terminal.text
    assert terminal.bar.startswith("step 200")
    assert not terminal.bar.endswith("·")


def test_a_home_that_cannot_be_written(start):
    terminal = start(HOME=f"{os.devnull}/home", XDG_STATE_HOME="", XDG_CACHE_HOME="")
    terminal.enter("6 * 7", "42 : int")
    terminal.press(UP)
    terminal.wait_until(lambda: terminal.typed == "aeff> 6 * 7")
    terminal.press(CTRL_C)
    terminal.wait_for_prompt()
    terminal.press(CTRL_D)
    assert terminal.exit_code() == 0


def test_the_picture_is_of_todays_stepper(snapshot):
    snapshot(picture.PICTURE, picture.draw(picture.session()))
