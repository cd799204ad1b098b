"""Checking takes work in line with the program, and an effect is never too large.

Work is counted in function calls, which unlike seconds are the same on every run.
"""

import cProfile

import pytest

from aeff_cli import pipeline
from aeff_cli.diagnostics import Source, errors
from tests.support import aeff

# Each is a start, and a step that is repeated with `{i}` counting up and `{h}` one behind.
SHAPES = {
    "calls": ("let f0 x = x", "let f{i} x = f{h} x + 1"),
    "doubling handlers": (
        "let f0 g = promise (o0 _ again -> g (); again ()); g ()",
        "let f{i} g = f{h} g; f{h} g",
    ),
    "an operation each": ("let f0 g = g ()", "let f{i} g = send o{i} (); f{h} g"),
    "a process each": ("let f0 () = ()", "let f{i} () = send o{i} (); f{h} () run f{i} ()"),
    "a ring": ("", "run promise (o{h} _ again -> send o{i} (); again ())"),
    "unheard": ("let f0 () = ()", "let f{i} () = f{h} () run f{i} (); promise (o{i} _ -> <<1>>)"),
    "one let rec": ("let rec f0 g = g ()", "and f{i} g = send o0 (); f{h} g; f{j} g"),
    "local lets": ("run let f0 g = g () in ()", "; let f{i} g = send o{i} (); f{h} g in ()"),
    "annotations": (
        "let f0 g = g ()",
        "let f{i} (g : unit -> unit ! 'e) : unit ! {{send o0 | 'e}} = send o0 (); f{h} g",
    ),
    "a declared arrow": (
        "type t = T of (unit -> unit)",
        "let t{i} = T (fun () -> send o{i} ()) let f{i} (T g) = g ()",
    ),
    "labels": (
        "effect c = c : unit -> unit let f0 g = g ()",
        "let f{i} g = handle f{h} (fun () -> mask c in g ()) with c#c () k -> k ()",
    ),
    "variants": (
        "type t0 = A0 let v0 = A0",
        "type t{i} = A{i} of t{h} operation p{i} : t{i} let v{i} = id (A{i} v{h})",
    ),
}


def chain(start, step, length):
    operations = [f"operation o{i} : unit" for i in range(length)]
    steps = [step.format(h=i - 1, i=i, j=(i + 1) % length) for i in range(1, length)]
    return "\n".join([*operations, start, *steps, ""])


def work(text):
    program = pipeline.load([])
    with cProfile.Profile() as profile:
        program.extend([Source("long.aeff", text)])
        program.checker.unheard_handlers([])
    assert not errors(program.diagnostics)
    return sum(
        entry.callcount
        for entry in profile.getstats()
        if "checker" in getattr(entry.code, "co_filename", "")
    )


@pytest.mark.parametrize("shape", SHAPES)
def test_four_times_the_definitions_take_about_four_times_the_work(shape):
    work(chain(*SHAPES[shape], 2))  # The first use imports modules.
    assert work(chain(*SHAPES[shape], 440)) < 4.5 * work(chain(*SHAPES[shape], 110))


@pytest.mark.parametrize(
    "step", ["; g (); l{i}#c 1", "; l{i}#c 1; iter (fun _ -> g (); l{h}#c 2) []"]
)
def test_labels_in_one_function_take_no_more_than_quadratic_work(step):
    """A row is a list, in which each new label is looked for."""
    start = "effect c = c : int -> unit let f g = ()"
    work(chain(start, step, 2))
    assert work(chain(start, step, 120)) < 16 * work(chain(start, step, 30))


def signals(text):
    result = aeff("check", "--types", "--json", "-", stdin=text)
    assert result.code == 0
    return [event["signals"] for event in result.events if "signals" in event]


def test_an_effect_that_is_too_costly_to_copy_is_shared_by_its_uses():
    def program(depth):
        step = "let f{i} g = promise (o0 () -> f{h} (fun () -> promise (o0 () -> f{h} g)))"
        uses = [f"run f{depth - 1} (fun () -> <<send o{n} ()>>)" for n in (1, 2)]
        return chain("let f0 g = g ()", step, depth) + "\n".join(uses)

    assert signals(program(6)) == [["o1"], ["o2"]]
    assert signals(program(30)) == [["o1", "o2"], ["o1", "o2"]]


def test_an_effect_with_exponentially_many_states_is_still_checked():
    """Whether `o2` is sent depends on which of the last twenty interrupts were `o0`."""
    step = "let f{i} () = promise (o0 () -> f{h} ()); promise (o1 () -> f{h} ())"
    text = chain("let f0 () = <<send o2 ()>>", step, 20)
    text += "let rec m () = promise (o0 () -> m (); f19 ()); promise (o1 () -> m ())\n"
    assert signals(text + "run m ()") == [["o2"]]
    bounded = "let quiet () : <<unit>> ! ({on o0 'e, on o1 'e} as 'e) = m ()"
    assert "this can send `o2`" in aeff("check", "-", stdin=text + bounded).stderr
