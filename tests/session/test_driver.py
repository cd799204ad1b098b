"""Real time, against a wall clock that the test moves, so that nothing here is timed."""

import pytest

from aeff_cli.compiler.engine import FastEngine
from aeff_cli.diagnostics import Source, errors
from aeff_cli.frozen import replace
from aeff_cli.pipeline import load
from aeff_cli.semantics.engine import ReferenceEngine
from aeff_cli.session.driver import drive_in_real_time
from aeff_cli.values.engine import Settings

LATE = 3  # It always oversleeps by this much.


class World:
    """An observer too. `arrivals` are interrupts, each with the time at which it comes."""

    hears_signals = False

    def __init__(self, arrivals):
        self.time = self.waits = 0
        self.arrivals, self.prints = arrivals, []

    @property
    def has_input(self):
        return bool(self.arrivals)

    def now(self):
        return self.time

    def wait(self, deadline, for_input):
        self.waits += 1
        if for_input and (deadline is None or self.arrivals[0][0] <= max(deadline, self.time)):
            time, interrupt = self.arrivals.pop(0)
            self.time = max(self.time, time)
            return interrupt
        self.time = deadline + LATE if deadline > self.time else self.time + 1
        return None

    def printed(self, process, text):
        self.prints.append(text)


@pytest.fixture(params=["fast", "reference"])
def run(request):
    def run(text, *arrivals):
        program = load([Source("main.aeff", f"operation key : int\n{text}")])
        assert not errors(program.diagnostics)
        keys = [
            (comes, replace(program.interrupt(Source("line", f"key {number}")), time=stamp))
            for number, (comes, stamp) in enumerate(arrivals)
        ]
        world, settings = World(keys), Settings(max_steps=1_000_000, burst=100)
        if request.param == "fast":
            engine = FastEngine(program.declarations, program.checker.facts(), settings, world)
        else:
            engine = ReferenceEngine(program.declarations, settings, world)
        drive_in_real_time(engine, [], world)
        return world

    return run


def test_a_ticker_neither_drifts_nor_spins(run):
    world = run("let rec go n = if n > 0 then (sleep 10; go (n - 1))\nrun go 1000")
    assert (world.time, world.waits) == (10_000 + LATE, 1000)


def test_input_is_taken_while_an_alarm_is_pending_and_a_timed_line_waits(run):
    text = """run promise (key n again -> print "\\(n) at \\(now ())"; again ());
                  sleep 500; print "woke at \\(now ())" """
    world = run(text, (120, None), (130, 700), (140, None))
    assert world.prints == ["0 at 120", "woke at 500", "1 at 700", f"2 at {700 + LATE}"]


def test_a_busy_process_stops_neither_the_clock_nor_the_input(run):
    text = """let rec spin () = spin ()
              run listen (alarm 20) (fun () -> print "alarm"; exitProcess ()); spin ()
              run promise (key _ -> print "key"; <<()>>)"""
    assert run(text, (5, None)).prints == ["key", "alarm"]


@pytest.mark.parametrize(
    "text",
    [
        "run alarm 1000; sleep 10",
        "run listen (alarm 10) exitProcess; sleep 1000",
        """run listen (alarm 10) (fun () -> await (promise (key _ -> <<<<()>>>>)));
               listen (alarm 1000) (fun () -> <<()>>)""",
    ],
    ids=["an alarm without a listener", "a cancelled sleep", "a frozen listener"],
)
def test_what_can_wake_nobody_is_not_waited_for(run, text):
    assert run(text).time == 10 + LATE
