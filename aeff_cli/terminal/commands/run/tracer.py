"""What watches the reference engine's steps: `--trace`, which shows each, and `--diagram`."""

from collections.abc import Callable
from itertools import count

from aeff_cli.semantics.rules.steps import Step
from aeff_cli.session.diagrams.chart import Recorder
from aeff_cli.session.diagrams.steps import record_step
from aeff_cli.session.views.terms import show_redex
from aeff_cli.terminal.output import Output


def tracer(output: Output | None, recorder: Recorder | None) -> Callable[[Step], None] | None:
    numbers = count(1)

    def trace(step: Step) -> None:
        if recorder:
            record_step(recorder, step)
        if output is None:
            return
        number, rule, redex = next(numbers), step.rule.name, show_redex(step)
        if output.json:
            output.event("step", step=number, process=step.process, rule=rule, redex=redex)
        else:
            where = f"process {step.process}" if step.process else ""
            output.stdout.styled(
                [(f"{number:>5}  {where:<11}", "dim"), (f"{rule:<18}", "magenta"), (redex, "")]
            )

    return trace if output or recorder else None
