"""Times each NAME.aeff here beside the same job in baseline.py, and measures growth.

    run.py [NAME...]     ratios to Python, and start-up
    run.py --growth      time and peak memory at one size and at ten times that size

A time is the processor time of a whole process, over some alternating rounds, less the same
at size 1. Only ratios within one run mean anything.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from baseline import TARGETS

HERE = Path(__file__).parent
AEFF = str(Path(sys.executable).with_name("aeff"))
ROUNDS = 5
START_UP_TARGET = 2.0


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    printed: bytes


def cost(command):
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{' '.join(map(str, command))} exited with {process.returncode}")
    megabytes = usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
    return Cost(usage.ru_utime + usage.ru_stime, megabytes, printed)


def costs(commands):
    return zip(*[[cost(command) for command in commands] for _ in range(ROUNDS)], strict=True)


def best(*commands):
    return [min(each) for each in costs(commands)]


def mean(*commands):
    return [each[0]._replace(seconds=fmean(c.seconds for c in each)) for each in costs(commands)]


def aeff(name, size):
    return [AEFF, "run", "--quiet", "--interrupt", f"size {size}", HERE / f"{name}.aeff"]


def python(name, size):
    return [sys.executable, HERE / "baseline.py", name, str(size)]


def report(name, ours, theirs, target):
    verdict = "" if target is None else f"target {target}" + "  MISSED" * (ours / theirs > target)
    print(f"{name:12} {ours:6.2f} s  Python {theirs:5.2f} s  {ours / theirs:5.2f}x  {verdict}")


def ratios(names):
    for name in names:
        if name == "start-up":
            ours, theirs = best(aeff("fib", 1), [sys.executable, "-c", "import click, lark"])
            report(name, ours.seconds, theirs.seconds, START_UP_TARGET)
            continue
        size, target = TARGETS[name]
        ours, theirs, our_start, their_start = best(
            *(side(name, n) for n in (size, 1) for side in (aeff, python))
        )
        if ours.printed != theirs.printed:
            sys.exit(f"{name} printed {ours.printed}, and Python {theirs.printed}")
        report(name, ours.seconds - our_start.seconds, theirs.seconds - their_start.seconds, target)


def grow(name, command, small, large):
    """A short run is luckier than a long one at best, so this goes by means."""
    start, first, second = mean(command(1), command(small), command(large))
    factor = (second.seconds - start.seconds) / (first.seconds - start.seconds)
    memory = f"{first.megabytes:.0f} MB to {second.megabytes:.0f} MB"
    print(f"{name:12} {small:>9,} to {large:>10,}  time {factor:5.1f}x  memory {memory}")


def growth():
    for name, (size, _) in TARGETS.items():
        if name not in ("fib", "queens"):  # Their work is exponential in the size.
            grow(name, lambda n, name=name: aeff(name, n), size // 2, size * 5)
    grow("cancelling", lambda n: aeff("cancelling", n), 10_000, 100_000)
    grow("server", lambda n: aeff("server", n), 100_000, 1_000_000)
    start, alone, crowded = mean(aeff("fib", 1), aeff("bystanders", 1), aeff("bystanders", 2000))
    factor = (crowded.seconds - start.seconds) / (alone.seconds - start.seconds)
    print(f"{'bystanders':12} {1:>9,} to {2000:>10,}  time {factor:5.1f}x")
    with tempfile.TemporaryDirectory() as folder:
        grow("check", lambda n: [AEFF, "check", long_program(Path(folder), n)], 1_000, 10_000)
        grow("labels", lambda n: [AEFF, "check", many_labels(Path(folder), n)], 300, 900)
        grow("fmt", lambda n: [AEFF, "fmt", "--diff", long_program(Path(folder), n)], 1_000, 10_000)


def long_program(folder, length):
    lines = ["operation op : int", "let f0 x = send op x; promise (op y again -> again ())"]
    lines += [f"let f{n + 1} x = if x > {n} then f{n} x else f{n} (x + 1)" for n in range(length)]
    path = folder / f"{length}.aeff"
    path.write_text("\n".join([*lines, f"run f{length} 0", f"run f{length} 1"]))
    return path


def many_labels(folder, count):
    steps = "".join(f"g (); l{n}#say 1; " for n in range(count))
    path = folder / f"labels{count}.aeff"
    path.write_text(f"effect log = say : int -> unit\nlet f g = {steps}()")
    return path


if __name__ == "__main__":
    if sys.argv[1:] == ["--growth"]:
        growth()
    else:
        ratios(sys.argv[1:] or [*TARGETS, "start-up"])
