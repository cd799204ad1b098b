"""The prompt on a terminal: its keys, its colours and its bottom bar."""

from collections.abc import Iterator

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.filters import has_focus
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.lexers import PygmentsLexer
from prompt_toolkit.output import ColorDepth
from prompt_toolkit.styles import Style, merge_styles, style_from_pygments_dict

from aeff_cli.diagnostics import Refused, Source
from aeff_cli.session.repl.completion import offers
from aeff_cli.session.repl.dialogue import Dialogue
from aeff_cli.session.repl.phrases import entries, is_finished, is_quoted
from aeff_cli.session.views import overview
from aeff_cli.terminal.commands.repl.history import History
from aeff_cli.terminal.commands.repl.screen import TerminalScreen
from aeff_cli.terminal.highlighting import PALETTE, AeffLexer

_INDENT = "  "

_STYLE = merge_styles(
    [
        style_from_pygments_dict({token: f"ansi{colour}" for token, colour in PALETTE.items()}),
        Style.from_dict({"prompt": "bold", "prompt-continuation": "nobold"}),
    ]
)


class Prompt:
    def __init__(self, dialogue: Dialogue, screen: TerminalScreen) -> None:
        self._dialogue = dialogue
        self._screen = screen
        colored = screen.colored
        self._session: PromptSession[str] = PromptSession(
            "aeff> ",
            multiline=True,
            prompt_continuation="  ... ",
            key_bindings=_keys(),
            history=History(),
            completer=_Completer(dialogue),
            complete_while_typing=False,
            lexer=PygmentsLexer(AeffLexer) if colored else None,
            style=_STYLE,
            include_default_pygments_style=False,
            color_depth=None if colored else ColorDepth.MONOCHROME,
            bottom_toolbar=self._bar,
        )

    def read(self) -> Iterator[Source | Refused]:
        """What was pasted may be several entries. It raises `EOFError` at Ctrl-D."""
        try:
            text = self._session.prompt().rstrip()
        except KeyboardInterrupt:
            return
        lines = text.encode("utf-8", "surrogateescape").split(b"\n")
        for entry in entries("<input>", lines, at_once=False):
            if len(lines) == 1 or isinstance(entry, Refused) or entry.text.strip():
                yield entry

    def _bar(self) -> str:
        dialogue, text = self._dialogue, self._session.default_buffer.text
        timeline = dialogue.session.timeline
        if not timeline.now.system.runs:
            parts = ["no processes: `run` a term, or :load a file"]
        elif step := timeline.next_step:
            parts = [
                overview.position(timeline.now),
                f"next: {step.rule.name}, {overview.where(step)}",
            ]
            if dialogue.repeated and not text:
                parts.append(f"Enter does {dialogue.repeated.text.strip()}")
        else:
            parts = [overview.position(timeline.now), "nothing can move"]
        parts.append("an empty line ends the phrase" if "\n" in text else ":help")
        bars = [self._screen.spell(" " + " · ".join(parts[:n])) for n in range(len(parts), 0, -1)]
        return next((bar for bar in bars if len(bar) <= self._screen.size[0]), bars[-1])


class _Completer(Completer):
    def __init__(self, dialogue: Dialogue) -> None:
        self._dialogue = dialogue

    def get_completions(self, document: Document, _: CompleteEvent) -> Iterator[Completion]:
        for offer in offers(self._dialogue.session.program, document.text_before_cursor):
            yield Completion(offer.text, -offer.replaces, offer.label, offer.remark)


def _keys() -> KeyBindings:
    keys = KeyBindings()
    typing = has_focus("DEFAULT_BUFFER")

    @keys.add("enter", filter=typing)
    def enter(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if buffer.complete_state and buffer.complete_state.current_completion:
            buffer.complete_state = None
        elif is_finished(buffer.text):
            buffer.text = buffer.text.rstrip()
            buffer.validate_and_handle()
        else:
            new_line(event)

    @keys.add("escape", "enter", filter=typing)
    def new_line(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        indent = buffer.document.leading_whitespace_in_current_line or _INDENT
        is_text = is_quoted(buffer.document.text_before_cursor)  # Blanks would change a string.
        buffer.insert_text("\n" if is_text else f"\n{indent}")

    return keys
