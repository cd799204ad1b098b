"""The way in: one request of the page's at a time, by its name."""

import json
from collections.abc import Callable
from typing import Any, Literal

from aeff_cli import cpython
from aeff_cli.browser import encoding
from aeff_cli.browser.editing import Editor
from aeff_cli.browser.encoding import Json
from aeff_cli.browser.exploring import Exploration
from aeff_cli.browser.running import Run
from aeff_cli.browser.stepping import Move, Stepper
from aeff_cli.diagnostics import Refused
from aeff_cli.session import diagrams
from aeff_cli.values.engine import Network, Panicked
from aeff_cli.values.panics import out_of_memory_diagnostic


class Playground:
    """The page asks about a run, a stepper or a search only after it has begun one."""

    _run: Run
    _stepper: Stepper
    _exploration: Exploration

    def __init__(self) -> None:
        editor = Editor()
        self._methods: dict[str, Callable[..., Any]] = {
            "check": editor.check,
            "hover": editor.hover,
            "complete": editor.complete,
            "run": self._start_run,
            "runOn": lambda: self._run.more(),
            "runInterrupt": lambda text: self._run.interrupt(text),
            "runStop": lambda: self._run.stop(),
            "step": self._start_stepper,
            "stepMove": self._move,
            "stepInterrupt": self._interrupt,
            "stepFailure": self._open_failure,
            "explore": self._start_exploration,
            "exploreOn": lambda: self._exploration.more(),
            "exploreStop": lambda: self._exploration.stop(),
            "diagram": self._diagram,
        }

    def answer(self, method: str, arguments: str) -> str:
        """`{"result": …}`, or `{"refused": […]}` with what is wrong."""
        try:
            work, given = self._methods[method], json.loads(arguments)
            return json.dumps({"result": cpython.with_deep_stack(lambda: work(**given))})
        except Refused as refusal:
            problems = refusal.diagnostics
        except Panicked as panicked:
            problems = (panicked.diagnostic,)
        except cpython.EXHAUSTED:
            problems = (out_of_memory_diagnostic(),)
        return json.dumps({"refused": [encoding.problem(each) for each in problems]})

    def _start_run(self, text: str, seed: int | None, network: Network) -> Json:
        self._run = Run(text, seed, network)
        return self._run.start()

    def _start_stepper(self, text: str, network: Network, columns: int) -> Json:
        self._stepper = Stepper(text, network)
        return self._stepper.view(columns)

    def _move(self, move: Move, number: int, columns: int) -> Json:
        has_more = self._stepper.move(move, number)
        return {"more": has_more, "view": self._stepper.view(columns)}

    def _interrupt(self, text: str, columns: int) -> Json:
        self._stepper.interrupt(text)
        return self._stepper.view(columns)

    def _start_exploration(self, text: str, network: Network, fail_on_blocked: bool) -> Json:
        self._exploration = Exploration(text, network, fail_on_blocked)
        return self._exploration.more()

    def _open_failure(self, columns: int) -> Json:
        self._stepper = self._exploration.at_failure()
        return self._stepper.view(columns)

    def _diagram(self, of: Literal["run", "step", "explore"]) -> Json:
        subject = self._run if of == "run" else self._stepper if of == "step" else self._exploration
        chart = subject.chart()
        return {extension[1:]: draw(chart) for extension, draw in diagrams.FORMATS.items()}
