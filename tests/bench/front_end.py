"""Times `aeff check` and `aeff run` of long programs, beside CPython compiling the like.

    front_end.py [SHAPE...]    10,000 definitions of each shape, or of those named
    front_end.py --largest     a file of 8 MB, beside one of a tenth of that
    front_end.py --files       40 files after a change to one, and start-up with modules

A time is the processor time of a whole process, start-up included.
"""

import sys
import tempfile
from pathlib import Path

from run import AEFF, ROUNDS, best, cost, report

TARGET = 4

# For each shape: what comes first, and a definition that uses the one before it, in both languages.
SHAPES = {
    "arithmetic": (
        "let f0 x = x",
        "let f{n} x = if x > {n} then f{m} (x - 1) else x * 2 + {n}",
        "def f{n}(x):\n    return f{m}(x - 1) if x > {n} else x * 2 + {n}",
    ),
    "lists": (
        "let f0 x = x",
        "let f{n} x = let y = map (fun z -> z + {n}) [x; 1] in\n"
        "  match y with [] -> 0 | z :: _ -> f{m} z",
        "def f{n}(x):\n    y = list(map(lambda z: z + {n}, [x, 1]))\n"
        "    match y:\n        case []: return 0\n        case [z, *_]: return f{m}(z)",
    ),
    "signals": (
        "operation op : int\nlet f0 x = send op x; promise (op y again -> again ())",
        "let f{n} x = if x > {n} then f{m} x else f{m} (x + 1)",
        "def f{n}(x):\n    return f{m}(x) if x > {n} else f{m}(x + 1)",
    ),
}


def write(folder, shape, length):
    """The two files. The program calls every definition."""
    first, *definitions = SHAPES[shape]
    ours, theirs = (
        "\n".join(each.format(n=n + 1, m=n) for n in range(length)) for each in definitions
    )
    path = Path(folder, f"{shape}_{length}.aeff")
    path.write_text(f"{first}\n{ours}\nrun f{length} {2 * length}\nrun f{length} 1\n")
    path.with_suffix(".py").write_text(theirs)
    return path, path.with_suffix(".py")


def compiling(path):
    return [sys.executable, "-c", f"compile(open({str(path)!r}).read(), 'long', 'exec')"]


def against_cpython(folder, shape):
    path, like = write(folder, shape, 10_000)
    check, run, theirs = best([AEFF, "check", path], [AEFF, "run", path], compiling(like))
    report(f"{shape}", check.seconds, theirs.seconds, TARGET)
    report("  and run", run.seconds, theirs.seconds, None)


def largest(folder):
    for length in (11_500, 115_000):
        path, like = write(folder, "arithmetic", length)
        ours, theirs = cost([AEFF, "check", path]), cost(compiling(like))
        report(f"{path.stat().st_size / 2**20:.1f} MB", ours.seconds, theirs.seconds, TARGET)
        print(f"{'':12} {ours.megabytes:5.0f} MB  Python {theirs.megabytes:4.0f} MB")


def many_files(folder):
    """Forty modules of 500 definitions, which all use a first one."""
    first, definition, _ = SHAPES["arithmetic"]
    body = "\n".join(definition.format(n=n + 1, m=n) for n in range(500))
    Path(folder, "common.aeff").write_text(first)
    for number in range(40):
        Path(folder, f"part{number}.aeff").write_text(f"let f0 = Common.f0\n{body}\n")
    main, part = Path(folder, "main.aeff"), Path(folder, "part7.aeff")
    main.write_text("".join(f"run Part{number}.f500 1\n" for number in range(40)))
    cold, changed = cost([AEFF, "check", main]), []
    for _ in range(ROUNDS):
        part.write_text(part.read_text() + "let more = 1\n")
        changed.append(cost([AEFF, "check", main]))
    same, alone = best([AEFF, "check", main], [AEFF, "check", part])
    for name, each in ("cold", cold), ("one changed", min(changed)), ("none", same):
        ratio = each.seconds / alone.seconds
        print(f"{name:12} {each.seconds:6.2f} s  {ratio:5.2f}x that file alone")
    bare, modules = Path(folder, "bare.aeff"), Path(folder, "modules.aeff")
    bare.write_text("run 1")
    modules.write_text("run List.length, String.length, Map.add, Set.add, Async.race")
    one, other = best([AEFF, "run", bare], [AEFF, "run", modules])
    print(f"{'5 modules':12} {other.seconds:6.2f} s  {other.seconds / one.seconds:5.2f}x `run 1`")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        if sys.argv[1:] == ["--largest"]:
            largest(folder)
        elif sys.argv[1:] == ["--files"]:
            many_files(folder)
        else:
            for shape in sys.argv[1:] or SHAPES:
                against_cpython(folder, shape)
