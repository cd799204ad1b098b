"""Strategies for text that is nearly right, or not right at all."""

import re

from hypothesis import strategies as st

from aeff_cli.syntax.lexer import KEYWORDS
from tests.support import ROOT

_PIECE = re.compile(r"""\s+|"[^"\n]*"|[\w'#]+|<<|>>|\[\||\|\]|[-+*/<>=|&:@^!.]+|.""", re.DOTALL)
_COMMENT = re.compile(r"\(\*.*?\*\)\s*", re.DOTALL)

WORDS = [
    *sorted(KEYWORDS),
    *"""( ) [ ] { } << >> [| |] (* *) " ' , ; ;; : :: := = | || && -> <- ! @ . _ # - -. + ↦ ↑ ⟨ ⟩ ×
    return any on true x f 'a 'e a#get a.b#get #a Some None [] () 0 1.5 1e999 0x 1_ "s"
    int list ref unit empty channel continuation panic exitProcess preemptible print
    "\\u{110000}" “ – \\ \0
    \x1b[31m [bold] \ufeff \u202e 𝒳 ²""".split(),  # noqa: SIM905
    *r"""List. Map.t List.map r.x .x {x} {x=1} "\( )" \( "\ud83d" monitor ←""".split(),  # noqa: SIM905
    "\n",
    "\r",
]

EXAMPLES = [
    _COMMENT.sub("", path.read_text(encoding="utf-8"))
    for path in sorted((ROOT / "examples").glob("*.aeff"))
]


def mutate(text, random):
    pieces = _PIECE.findall(text)
    for _ in range(random.choice([1, 1, 1, 2, 4])):
        if places := [at for at, piece in enumerate(pieces) if not piece.isspace()]:
            random.choice(_EDITS)(pieces, random.choice(places), random)
    return "".join(pieces)


def _delete(pieces, at, random):
    del pieces[at : at + random.choice([1, 1, 3, 10, len(pieces)])]


def _insert(pieces, at, random):
    pieces[at : at + random.randrange(2)] = [" ", random.choice(WORDS), " "]


def _copy(pieces, at, random):
    start = random.randrange(len(pieces))
    pieces[at:at] = pieces[start : start + random.randint(1, 20)]


def _confuse(pieces, at, random):
    """Puts one name or number for another, which gets past the parser."""
    places = [n for n, piece in enumerate(pieces) if piece[0].isalnum() and piece not in KEYWORDS]
    if places:
        near = random.randrange(len(places))
        pieces[places[near]] = pieces[random.choice(places[max(0, near - 12) : near + 4])]


def _transplant(pieces, at, random):
    """Puts one thing in brackets for another, which often does too."""
    groups, opened = [], []
    for position, piece in enumerate(pieces):
        if piece == "(":
            opened.append(position)
        elif piece == ")" and opened:
            groups.append(slice(opened.pop(), position + 1))
    if groups:
        near = random.randrange(len(groups))
        pieces[groups[near]] = pieces[random.choice(groups[max(0, near - 4) : near + 4])]


_EDITS = [_delete, _insert, _insert, _copy, _confuse, _confuse, _confuse, _transplant, _transplant]


def mutants(texts):
    return st.builds(mutate, texts, st.randoms(use_true_random=True))


word_salad = st.lists(st.sampled_from(WORDS), max_size=20).map(" ".join)
_characters = st.sampled_from([*map(chr, range(128)), *"é\x85\xa0\u0301\u2028’中\uffff😀"])
noise = (word_salad | st.lists(_characters).map("".join)).map(str.encode) | st.binary()
