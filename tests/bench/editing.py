"""Times `aeff lsp` from an edit of a file of 1,000 lines to its diagnostics.

The yardstick is a whole `aeff check` of a file of one line. A time is the least of some rounds, by
the wall clock, as the user waits for it.
"""

import json
import subprocess
import tempfile
import time
from pathlib import Path

from run import AEFF

ROUNDS = 9
LINES = 1000

HEAD = """\
type job = { id : int; cost : int }
operation submit : job
operation done : int * string
let cost0 jobs = length jobs
"""
# Each uses the one before it, so an edit to the first concerns them all.
SECTION = """\
type state{n} = Idle{n} | Busy{n} of job list

let cost{n} jobs =
  cost{m} (filter (fun job -> job.cost > {n}) jobs) + sum (map (fun job -> job.cost) jobs)

let step{n} state job =
  match state with
  | Idle{n} -> Busy{n} [job]
  | Busy{n} jobs when cost{n} jobs < 100 -> Busy{n} ({{ job with cost = 1 }} :: jobs)
  | Busy{n} jobs ->
    iter (fun {{ id }} -> send done (id, "job \\(id) of {n}")) jobs;
    Idle{n}

(** Collects jobs until they cost enough. *)
let serve{n} () =
  promise (submit job again state -> again (step{n} state job)) at Idle{n}

"""


def program():
    count = LINES // SECTION.count("\n") + 1
    sections = "".join(SECTION.format(n=n + 1, m=n) for n in range(count))
    return f"{HEAD}{sections}run serve{count} ()\nrun send submit {{ id = 1; cost = 2 }}\n", count


class Client:
    def __init__(self, uri, text):
        self.uri, self.version = uri, 0
        self.server = subprocess.Popen([AEFF, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.send("initialize", {"capabilities": {}}, id=0)
        self.receive()
        document = {"uri": uri, "languageId": "aeff", "version": 0, "text": text}
        self.send("textDocument/didOpen", {"textDocument": document})
        assert self.receive()["params"]["diagnostics"] == []

    def send(self, method, params, **more):
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def receive(self):
        length = int(self.server.stdout.readline().split()[1])
        while self.server.stdout.readline().strip():
            pass
        return json.loads(self.server.stdout.read(length))

    def edit(self, text):
        """Gives the number of diagnostics."""
        self.version += 1
        document = {"uri": self.uri, "version": self.version}
        self.send(
            "textDocument/didChange", {"textDocument": document, "contentChanges": [{"text": text}]}
        )
        return len(self.receive()["params"]["diagnostics"])


def timed(action, *arguments):
    start = time.perf_counter()
    result = action(*arguments)
    return time.perf_counter() - start, result


def main(folder):
    text, count = program()
    edits = {
        "at the top": ("= length jobs", "= 1 + length jobs", 0),
        "in the middle": (f"cost{count // 2} jobs < 100", f"cost{count // 2} jobs < 99", 0),
        "at the end": ("id = 1; cost = 2", "id = 1; cost = 3", 0),
        "a type error at the top": ("= length jobs", "= length jobs + true", 1),
        "a syntax error at the top": ("= length jobs", "= length (jobs", 1),
    }
    (one_line := folder / "one.aeff").write_text("run 1\n")
    client = Client((folder / "long.aeff").as_uri(), text)
    for name, (old, new, errors) in edits.items():
        ours, cold = [], []
        for _ in range(ROUNDS):
            seconds, found = timed(client.edit, text.replace(old, new))
            assert (found, client.edit(text)) == (errors, 0)
            ours.append(seconds)
            cold.append(timed(subprocess.check_output, [AEFF, "check", one_line])[0])
        ratio = min(ours) / min(cold)
        times = f"{min(ours) * 1000:4.0f} ms  check {min(cold) * 1000:4.0f} ms"
        print(f"edit {name:26} {times}  {ratio:5.2f}x  target 1" + "  MISSED" * (ratio > 1))
    client.server.communicate()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
