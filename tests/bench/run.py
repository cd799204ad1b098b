"""Times each FOLDER/NAME.aeff here beside the same job in that folder's baseline.py.

    run.py [FOLDER | FOLDER/NAME | start-up]...    ratios to Python
    run.py --growth [FOLDER | FOLDER/NAME]...      time and memory at a size and at ten times that

A time is the processor time of a whole process, over some alternating rounds, less the same
at size 1. Only ratios within one run mean anything.
"""

import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

HERE = Path(__file__).parent
AEFF = str(Path(sys.executable).with_name("aeff"))
ROUNDS = int(os.environ.get("ROUNDS", "5"))
START_UP_TARGET = 1.5

# name: (size, target)
TARGETS = {
    f"{baseline.parent.name}/{name}": each
    for baseline in sorted(HERE.glob("*/baseline.py"))
    for name, each in runpy.run_path(str(baseline))["TARGETS"].items()
}

# The smaller size of each program whose work is in proportion to its size.
GROWING = {
    "sequential/loop": 3_000_000,
    "sequential/lists": 500_000,
    "processes/pingpong": 50_000,
    "processes/calls": 25_000,
    "processes/spawns": 50_000,
    "processes/outstanding": 25_000,
    "processes/cancelling": 10_000,
    "processes/server": 100_000,
    "handlers/countdown": 2_000_000,
    "handlers/shallow_pipe": 50_000,
    "nests/handlers": 20_000,
    "nests/calms": 100_000,
    "nests/resumptions": 50_000,
}

JOB = """
import runpy, sys
sys.setrecursionlimit(100_000)
baseline = runpy.run_path(sys.argv[1])
result = baseline[sys.argv[2]](int(sys.argv[3]))
print(baseline["asyncio"].run(result) if "asyncio" in baseline else result)
"""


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
    folder, job = name.split("/")
    return [sys.executable, "-c", JOB, HERE / folder / "baseline.py", job, str(size)]


def chosen(names, wanted):
    return [name for name in names if not wanted or {name, name.split("/")[0]} & {*wanted}]


def report(name, ours, theirs, target):
    verdict = "" if target is None else f"target {target}" + "  MISSED" * (ours / theirs > target)
    print(f"{name:27} {ours:6.2f} s  Python {theirs:5.2f} s  {ours / theirs:5.2f}x  {verdict}")


def ratios(names):
    for name in names:
        if name == "start-up":
            ours, theirs = best(
                aeff("sequential/fib", 1), [sys.executable, "-c", "import click, lark"]
            )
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
    print(f"{name:27} {small:>9,} to {large:>10,}  time {factor:5.1f}x  memory {memory}")


def growth(wanted):
    for name in chosen(GROWING, wanted):
        grow(name, lambda n, name=name: aeff(name, n), GROWING[name], 10 * GROWING[name])
    for name in chosen(["processes/bystanders"], wanted):
        start, alone, crowded = mean(aeff("sequential/fib", 1), aeff(name, 1), aeff(name, 2000))
        factor = (crowded.seconds - start.seconds) / (alone.seconds - start.seconds)
        print(f"{name:27} {1:>9,} to {2000:>10,}  time {factor:5.1f}x")
    commands = {
        "check": (["check"], long_program, 1_000, 10_000),
        "run": (["run"], long_program, 1_000, 10_000),
        "labels": (["check"], many_labels, 300, 900),
        "fmt": (["fmt", "--diff"], long_program, 1_000, 10_000),
    }
    with tempfile.TemporaryDirectory() as folder:
        for name in chosen(commands, wanted):
            words, program, *sizes = commands[name]
            grow(name, lambda n, w=words, p=program: [AEFF, *w, p(Path(folder), n)], *sizes)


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
    if sys.argv[1:2] == ["--growth"]:
        growth(sys.argv[2:])
    else:
        ratios(chosen([*TARGETS, "start-up"], sys.argv[1:]))
