"""Answers each entry: a phrase, a command or a blank line. No mistake in one ends the session."""

import os
from collections.abc import Callable, Sequence

from aeff_cli import cpython
from aeff_cli.diagnostics import Diagnostic, Note, Refused, Source
from aeff_cli.frozen import replace
from aeff_cli.pipeline.library import identity
from aeff_cli.session import diagrams
from aeff_cli.session.diagrams.steps import chart_of
from aeff_cli.session.repl import answers, break_commands
from aeff_cli.session.repl.commands import COMMAND, Call, help_lines
from aeff_cli.session.repl.screen import Files, Screen
from aeff_cli.session.repl.stepper import Stepper
from aeff_cli.session.session import Session, name_processes
from aeff_cli.session.stepping.breakpoints import Breakpoints
from aeff_cli.session.text import Line, faint
from aeff_cli.syntax import surface
from aeff_cli.syntax.literals import without_controls
from aeff_cli.syntax.parser import parse_phrase
from aeff_cli.values.engine import Network, OutOfSteps, Panicked, Settings, unmet_diagnostics
from aeff_cli.values.panics import out_of_memory_diagnostic
from aeff_cli.wording import counted

# With piped input nobody can press Ctrl-C, so whatever may never end is given a limit.
PIPED_CALLS = 100_000_000
PIPED_STEPS = 100_000

_STEP = Source("", ":step")


class Dialogue:
    def __init__(
        self, stdlib: bool, network: Network, screen: Screen, files: Files, interactive: bool
    ) -> None:
        self.screen = screen
        max_steps = None if interactive else PIPED_CALLS
        self.session = Session(stdlib, Settings(max_steps=max_steps, network=network))
        self._breakpoints = Breakpoints()
        self.is_over = False
        self._disk = files
        self._interactive = interactive
        self._files: list[str] = []
        self._refused_files: list[str] = []  # `:reload` tries these again, after they are mended.
        self._last_step: Source | None = None

    @property
    def repeated(self) -> Source | None:
        """What an empty line does. In a pipe it steps only if it follows a step."""
        if self._last_step or not (self._interactive and self.session.timeline.next_step):
            return self._last_step
        return _STEP

    def answer(self, entry: Source | Refused) -> None:
        if isinstance(entry, Refused):
            self.screen.report(entry.diagnostics)
        elif not entry.text.strip():
            if self.repeated:
                self.answer(self.repeated)
        elif COMMAND.match(entry.text):
            self.attempt(lambda: self._obey(entry))
        else:
            self._last_step = None
            self.attempt(lambda: self._enter(entry), entry)

    def attempt(self, action: Callable[[], None], phrase: Source | None = None) -> bool:
        """Reports whatever goes wrong, and says whether nothing did."""
        try:
            action()
        except Refused as refusal:
            problems = [answers.with_hint(problem, phrase) for problem in refusal.diagnostics]
        except Panicked as panicked:
            problems = [replace(panicked.diagnostic, notes=())]
        except OutOfSteps:
            message = f"this was still running after {PIPED_CALLS:,} steps"
            problems = [Diagnostic("step-limit", message, None, [Note("`aeff run` has no limit")])]
        except cpython.EXHAUSTED:
            problems = [out_of_memory_diagnostic()]
        else:
            return True
        self.screen.report(problems)
        return False

    def load(self, paths: Sequence[str]) -> None:
        """A file that is loaded already is not loaded twice: all are read afresh."""
        loaded = [identity(path) for path in self._files]
        new = [path for path in paths if identity(path) not in loaded]
        if len(new) < len(paths):
            self._start_afresh([*self._files, *new])
            return
        sources = [self._disk.read_source(path) for path in paths]
        self._refused_files = new
        self._load_into(self.session, sources)
        self._files, self._refused_files = [*self._files, *new], []

    def show(self) -> None:
        if self.session.timeline.now.system.runs:
            self._stepper().show()

    def _enter(self, source: Source) -> None:
        program, brief = self.session.program, self.screen.is_terminal
        match parse_phrase(source):
            case [surface.Evaluate(_, tree)]:
                term = self.session.term(tree)
                type = program.checker.type_of_result(term)
                summary = self.session.evaluate(term, self.screen.observer)
                self.screen.show(answers.result(summary, type, brief), crop=False)
                self.screen.report(unmet_diagnostics(summary.unmet))
            case commands:
                addition = self.session.declare(commands)
                self.screen.report(addition.warnings)
                self.screen.show(answers.declared(program, addition, source, brief), crop=False)
                if addition.processes and self._interactive:
                    self.show()

    def _obey(self, entry: Source) -> None:
        call = Call(entry)
        match call.command.name:
            case "help":
                self.screen.show(help_lines(self.screen.size[0]), crop=False)
            case "quit":
                self.is_over = True
            case "type":
                self.screen.show(answers.type_of(self.session, call), crop=False)
            case "load":
                self.load([_with_extension(os.path.expanduser(path)) for path in call.paths()])
                self.show()
            case "reload":
                if not (paths := [*self._files, *self._refused_files]):
                    raise call.misuse("has no file to read", "`:load` one first")
                self._start_afresh(paths)
                self.show()
            case "reset" if call.says_all():
                self._start_afresh([])
            case "break":
                for text in break_commands.add(
                    self._breakpoints, call, self.session.program, self._files
                ):
                    self.screen.say(text)
            case "delete":
                self.screen.say(break_commands.delete(self._breakpoints, call))
            case "seed":
                self.session.timeline.reseed(seed := call.number())
                how = "fairly" if seed is None else f"at random, by seed {seed}"
                self.screen.say(f"From here on, steps are chosen {how}.")
            case _:
                self._steer(call)
                if call.command.name in ("step", "next"):
                    self._last_step = entry
                elif call.command.name not in ("tree", "redexes", "log", "diagram"):
                    self._last_step = None

    def _steer(self, call: Call) -> None:
        """The commands that need a process."""
        if not self.session.timeline.now.system.runs:
            self.screen.say("There is no process yet. Start one with `run`, or :load a file.")
            return
        stepper = self._stepper()
        {
            "step": stepper.step,
            "next": stepper.next,
            "continue": stepper.continue_,
            "back": stepper.back,
            "goto": stepper.goto,
            "pick": stepper.pick,
            "redexes": stepper.redexes,
            "tree": stepper.tree,
            "log": stepper.log,
            "diagram": self._diagram,
            "interrupt": self._interrupt,
            "reset": self._reset,
        }[call.command.name](call)

    def _interrupt(self, call: Call) -> None:
        if (interrupt := self.session.read_interrupt(call.code())) is None:
            raise call.misuse("takes an operation and its payload")
        self.session.interrupt(interrupt)
        self.show()

    def _diagram(self, call: Call) -> None:
        chart = chart_of(self.session.timeline)
        if not (paths := call.paths()):
            lines = diagrams.FORMATS[".txt"](chart).splitlines()
            self.screen.show(map(Line, lines), crop=self.screen.is_terminal)
            return
        if len(paths) > 1 or not (draw := diagrams.format_of(paths[0])):
            raise call.misuse(diagrams.WANTED_NAME)
        self._disk.write_text(os.path.expanduser(paths[0]), draw(chart))
        self.screen.say(f"Wrote {without_controls(paths[0])}.")

    def _reset(self, _: Call) -> None:
        self.session.reset()
        self.show()

    def _start_afresh(self, paths: list[str]) -> None:
        """The session stays as it is unless all the files load."""
        old = self.session
        session = Session(old.program.stdlib, old.settings, old.timeline.now.seed)
        if paths:
            self._load_into(session, [self._disk.read_source(path) for path in paths])
        self.session, self._files, self._refused_files, self._last_step = session, paths, [], None
        self.screen.say(faint("Started afresh: what was typed before is forgotten."))

    def _load_into(self, session: Session, sources: Sequence[Source]) -> None:
        addition = session.load(sources)
        self.screen.report(addition.warnings)
        own = [each for each in addition.declarations if each.span.source in sources]
        contents = [counted(len(own) - len(addition.processes), "declaration")]
        contents += [name_processes(addition.processes)] if addition.processes else []
        names = without_controls(", ".join(source.name for source in sources))
        self.screen.say(f"Loaded {names}: {', '.join(contents)}.")

    def _stepper(self) -> Stepper:
        patience = None if self._interactive else PIPED_STEPS
        return Stepper(self.session.timeline, self.screen, self._breakpoints, patience)


def _with_extension(path: str) -> str:
    return f"{path}.aeff" if not os.path.exists(path) and os.path.isfile(f"{path}.aeff") else path
