"""`aeff explore --sample`"""

from collections.abc import Iterator
from contextlib import contextmanager

from aeff_cli.diagnostics import Note
from aeff_cli.sampling.samples import Sampled, sample
from aeff_cli.sampling.trials import ENDLESS_DEFINITIONS, MAX_OUTCOMES, Failure, Subject
from aeff_cli.sampling.workers import NoWorkers, Workers
from aeff_cli.syntax.literals import without_controls
from aeff_cli.terminal.commands.explore import progress, report
from aeff_cli.terminal.commands.explore.given import Given
from aeff_cli.terminal.commands.explore.sample_options import Sampling
from aeff_cli.terminal.exits import Exit
from aeff_cli.terminal.output import Output
from aeff_cli.values.engine import OutOfSteps, Panicked, sorted_outcomes
from aeff_cli.wording import counted

_SHOWN_OUTCOMES = 10
_EXITS = {"panic": Exit.PANICKED, "blocked": Exit.BLOCKED, "unmet": Exit.FAILED}


def _subject(given: Given, output: Output) -> Subject:
    program, first, later = given.load(output)
    facts = program.checker.facts()
    return Subject(program.declarations, facts, first, later, given.network, given.fail_on_blocked)


def explore_samples(given: Given, sampling: Sampling, output: Output) -> Exit:
    subject = _subject(given, output)
    sampled, is_interrupted = Sampled(), False

    def note(so_far: Sampled) -> None:
        nonlocal sampled
        sampled = so_far
        update()

    def status(seconds: float) -> str:
        rate = sampled.tried / seconds
        return f"{sampled.tried:,} of {counted(sampling.samples, 'sample')}, {rate:,.0f} samples/s"

    try:
        with _workers(sampling, output) as workers, progress.shown(output.stderr, status) as update:
            sample(subject, sampling.samples, sampling.max_steps, workers, note)
    except KeyboardInterrupt:
        is_interrupted = True
    except NoWorkers as refusal:
        output.diagnostics(refusal.diagnostics)
        return output.end(Exit.USAGE)
    except Panicked as panicked:
        output.diagnostics([panicked.diagnostic])
        return output.end(Exit.PANICKED, complete=False, samples=0)
    except OutOfSteps:
        output.diagnostics([ENDLESS_DEFINITIONS])
        return output.end(Exit.LIMIT, complete=False, samples=0)
    facts = {"complete": False, "samples": sampled.tried, "cut_off": sampled.cut_off, "states": 0}
    if failure := sampled.failure:
        _failure(output, failure, given.run_command(failure.seed))
        _verdict(output, "a sample fails", f"seed {failure.seed}, the lowest that does", subject)
        summary = failure.summary if output.json else None
        return output.end(_EXITS[failure.kind], summary, **facts, seed=failure.seed)
    _outcomes(output, sampled)
    if sampled.cut_off and not output.json:
        cut = (
            f"{sampled.cut_off:,} did not end within {sampled.max_steps:,} steps (see --max-steps)"
        )
        output.stdout.styled([(f"{cut}, so only a panic would have shown in them", "yellow")])
    tally = f"no failure in {counted(sampled.tried, 'sample')}"
    _verdict(output, tally, "this is no proof", subject)
    return output.end(Exit.INTERRUPTED if is_interrupted else Exit.SUCCESS, None, **facts)


@contextmanager
def _workers(sampling: Sampling, output: Output) -> Iterator[Workers | None]:
    jobs = min(sampling.jobs or 1, sampling.samples)
    if sampling.cluster is not None:
        from aeff_cli.sampling.cluster import cluster

        with cluster(sampling.cluster, output.note) as workers:
            yield workers
    elif jobs > 1:
        from aeff_cli.sampling.pool import pool

        with pool(jobs) as executor:
            yield Workers(executor, jobs)
    else:
        yield None


def _failure(output: Output, failure: Failure, command: str) -> None:
    *others, last = failure.diagnostics
    hint = Note(f"to repeat it: {without_controls(command)}")
    output.diagnostics([*others, last.with_notes(hint)])


def _outcomes(output: Output, sampled: Sampled) -> None:
    ordered = sorted_outcomes(sampled.outcomes)
    for number, outcome in enumerate(ordered if output.json else ordered[:_SHOWN_OUTCOMES], 1):
        report.outcome(output, number, sampled.outcomes[outcome])
    if (more := len(ordered) - _SHOWN_OUTCOMES) > 0 and not output.json:
        output.stdout.line(f"… {'at least ' * (len(ordered) == MAX_OUTCOMES)}{more:,} more")


def _verdict(output: Output, verdict: str, detail: str, subject: Subject) -> None:
    if not output.json:
        output.stdout.styled([(verdict, "bold"), (f" (network: {subject.network}): {detail}", "")])
