"""A program that the checker accepts does not go wrong, even if it was meant to be refused.

To go wrong is to raise an exception in an engine, to move an immobile value to another process, or
to send or handle what the process's type does not allow.
"""

import re

from aeff_cli.core.program import Run
from aeff_cli.diagnostics import Source, errors
from aeff_cli.pipeline import load
from aeff_cli.semantics.events import Sent, Triggered, event_of
from aeff_cli.semantics.state.store import show_value
from aeff_cli.semantics.state.values import ChannelName
from tests.properties.budget import for_all
from tests.properties.engines import checked, fast, reference
from tests.properties.generator.programs import concurrent, near_misses, relayed, sequential
from tests.properties.generator.relays import MOVED

_BOX = re.compile(r"\[\|.*\|\]")
_IMMOBILE = re.compile(r"\bref\b|<fun>|<<")


def assert_mobile(shown):
    assert not _IMMOBILE.search(_BOX.sub("", shown)), f"{shown} left its process"


def assert_sound(subject):
    checker = subject.program.checker
    runs = [each for each in subject.program.declarations if isinstance(each, Run)]
    handled = checker.facts().handled

    def watch(step):
        event = event_of(step)
        if isinstance(event, Sent):
            assert_mobile(show_value(event.message.payload))
        elif isinstance(event, Triggered) and event.process <= len(runs):
            target, allowed = event.message.target, handled.get(runs[event.process - 1])
            name = "channel" if isinstance(target, ChannelName) else target.name
            assert allowed is None or name in [each.name for each in allowed]

    for run in (reference(subject, tracer=watch), fast(subject)):
        for process, operation, _ in run.signals:
            assert process > len(runs) or operation in checker.signals_of(runs[process - 1])
        for line in run.prints:
            if line.startswith(MOVED):
                assert_mobile(line)


def assert_refused_or_sound(samples):
    original, *misses = samples
    assert_sound(checked(original))
    for sample in misses:
        if not errors(load([Source("sample.aeff", sample.text)]).diagnostics):
            try:
                assert_sound(checked(sample))
            except Exception as failure:
                failure.add_note(f"It was accepted: {sample}")
                raise


@for_all(40, near_misses(6, relayed))
def test_a_broken_relay_is_refused_or_does_not_go_wrong(samples):
    assert_refused_or_sound(samples)


@for_all(6, near_misses(4, sequential, concurrent))
def test_a_broken_program_is_refused_or_does_not_go_wrong(samples):
    assert_refused_or_sound(samples)
