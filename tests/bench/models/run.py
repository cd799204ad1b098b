"""Times `aeff explore` on the protocols here, and on those with a planted bug in ../bugs/.

SIZE in a model here stands for its size. The arguments choose the rows that have one of them in
their name.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

BENCH = Path(__file__).parent.parent

ROWS = [
    ("models/election", 10, "tree"),
    ("models/election", 20, "pairs"),
    ("models/mutex", 5, "tree"),
    ("models/paxos", 4, "tree"),
    ("models/paxos", 4, "pairs"),
    ("models/philosophers", 4, "tree"),
    ("models/philosophers", 6, "pairs"),
    ("models/pool", 3, "tree"),
    ("bugs/election", 30, "tree"),
    ("bugs/mutex", 12, "tree"),
    ("bugs/paxos", 7, "tree"),
    ("bugs/paxos_adjacent", 7, "pairs"),
    ("bugs/philosophers", 20, "tree"),
    ("bugs/pool", 10, "tree"),
]
VERDICTS = {0: "complete", 3: "a panic", 4: "none", 5: "a deadlock"}


def row(model, size, network):
    source = (BENCH / f"{model}.aeff").read_text("utf-8").replace("SIZE", str(size))
    flags = "--json", "--fail-on-blocked", "--network", network
    command = [sys.executable, "-m", "aeff_cli", "explore", *flags, "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(source.encode())
        process.stdin.close()
        end = json.loads(process.stdout.readlines()[-1])
        _, status, usage = os.wait4(process.pid, 0)
    verdict = VERDICTS[os.waitstatus_to_exitcode(status)]
    states = f"{end['states']:,}" if end["complete"] else ""
    seconds, megabytes = usage.ru_utime + usage.ru_stime, usage.ru_maxrss >> 10
    return (
        f"| `{model}` | {size} | {network} | {verdict} | {states} | {seconds:.1f} | {megabytes} |"
    )


if __name__ == "__main__":
    print("| Model | Size | Network | Verdict | States | Seconds | MB |")
    print("|---|--:|---|---|--:|--:|--:|")
    for each in ROWS:
        if any(word in each[0] for word in sys.argv[1:] or [""]):
            print(row(*each), flush=True)
