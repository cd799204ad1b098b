"""How many samples the bug of each model here needs: python -m tests.bench.bugs.run"""

import time
from pathlib import Path

from aeff_cli.cpython import with_deep_stack
from aeff_cli.diagnostics import Source
from aeff_cli.pipeline import load
from aeff_cli.sampling.trials import Failure, Subject, Trials

# Each with its network, and the seeds to try.
MODELS = [
    ("election", "tree", 50),
    ("mutex", "tree", 100),
    ("philosophers", "tree", 300),
    ("pool", "tree", 600),
    ("paxos_adjacent", "pairs", 1500),
    ("paxos", "tree", 10_000),
]


def main():
    for name, network, count in MODELS:
        program = load([Source(name, Path(__file__).with_name(f"{name}.aeff").read_text())])
        facts = program.checker.facts()
        trials = Trials(Subject(program.declarations, facts, network=network, fail_on_blocked=True))
        began, seeds = time.process_time(), range(1, count + 1)
        failing = [seed for seed in seeds if isinstance(trials.run(seed, 1_000_000), Failure)]
        rate = count / (time.process_time() - began)
        first = min(failing, default="none")
        print(f"{name}: first {first}, {len(failing)} of {count:,} fail, {rate:.0f} samples/s")


if __name__ == "__main__":
    with_deep_stack(main)
