"""What a model of a protocol needs: choices, processes that start together, and properties.

These rules are ours, not the papers'.
"""

from collections.abc import Callable
from itertools import islice

from aeff_cli.core import terms as t
from aeff_cli.frozen import replace
from aeff_cli.semantics.rules.computations import FocusRule
from aeff_cli.semantics.rules.rule import Rule
from aeff_cli.semantics.state.contexts import Focus, Redex
from aeff_cli.semantics.state.spine import Obligation, Process, Spawning
from aeff_cli.semantics.state.store import resolve
from aeff_cli.semantics.state.values import PromiseName
from aeff_cli.values.data import Value, from_list
from aeff_cli.values.panics import FORBIDDEN_TO_MONITORS, monitor_acted, nothing_to_choose

_FORMS: dict[type, str] = {t.Send: "send", t.Spawn: "spawn"}


class ChoiceRule(Rule[Callable[[Redex, int], Focus]]):
    """Makes one step for each of several alternatives, and is given the position of one."""


@ChoiceRule
def choose(redex: Redex, position: int) -> Focus:
    """oneOf [V₁; …; Vₙ]  ⇝  Vᵢ,  for any i,    oneOf []  ⇝  panic"""
    for item in islice(from_list(redex.argument), position, None):
        return redex.gives(item)
    return redex.panics(nothing_to_choose())


def alternatives(redex: Redex) -> range:
    return range(max(1, sum(1 for _ in from_list(redex.argument))))


@FocusRule
def spawn_each(process: Process, redex: Redex, term: t.Spawn, items: Value) -> Process:
    """K[spawnEach [|f|] [V₁; …; Vₙ]]  ⇝  spawn (f V₁, …, f Vₙ, K[()]),  which fork as one"""
    layer = Spawning(term, redex.frame.env, redex.frame.place(), tuple(from_list(items)))
    return process.but(process.wrapped(layer) if layer.items else None, redex.gives(()))


@FocusRule
def eventually(process: Process, redex: Redex, _: t.Apply, __: t.Primitive, p: Value) -> Process:
    """eventually p  ⇝  (),  and the process owes p until it is fulfilled"""
    process = process.but(focus=redex.gives(()))
    if isinstance(name := resolve(process.store, p), PromiseName):
        owed = Obligation(name, redex.frame.place())
        return replace(process, obligations=(*process.obligations, owed))
    return process


@FocusRule
def sometimes(process: Process, redex: Redex, *_: object) -> Process:
    """sometimes V  ⇝  (),  and this place has seen V"""
    return process.but(focus=redex.gives(()))


@FocusRule
def overstep(process: Process, redex: Redex, *_: object) -> Process:
    """send op V  ⇝  panic,  in a monitor, and likewise a post, a spawn, an alarm or a sleep"""
    return process.but(focus=redex.panics(monitor_acted(act_of(redex) or "")))


def act_of(redex: Redex) -> str | None:
    """What the redex does that others could notice, if anything."""
    term, values = redex.frame.term, redex.frame.values
    if type(term) is t.Apply and type(values[0]) is t.Primitive:
        return FORBIDDEN_TO_MONITORS.get(values[0].name)
    return FORBIDDEN_TO_MONITORS.get(_FORMS.get(type(term), ""))
