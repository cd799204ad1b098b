"""Programs that could run for ever hold no more after many rounds than after a few.

What is counted is Python's live blocks of memory, at the moments when the program prints.
"""

import gc
import sys

import pytest

from aeff_cli.compiler.engine import FastEngine
from aeff_cli.diagnostics import Source, errors
from aeff_cli.pipeline import load
from aeff_cli.session.driver import drive
from aeff_cli.values.engine import Settings

ROUNDS = 20_000
COMMON = f"""
operation ping : int
operation pong : int * int
let last = {ROUNDS}
let look n = if n = {ROUNDS // 10} || n = last then print "" else ()
let rec times f n = if n > last then () else (f n; look n; times f (n + 1))
let serve () = promise (ping n again -> send pong (n, n); again ())
"""
PROGRAMS = {
    "a tail loop": "run times id 0",
    "mutual tail calls": """
        let rec this n = look n; if n = last then () else that (n + 1) and that n = this n
        run this 0""",
    "two handlers that ping-pong": """
        run serve ()
        run send ping 0; promise (pong (n, _) again when n < last ->
              look (n + 1); send ping (n + 1); again ())""",
    "a handler that installs itself by name": """
        let rec again () = promise (ping _ -> again ())
        run again ()
        run times (fun n -> send ping n) 0""",
    "a server whose handlers alone remain": """
        run serve ()
        run times (fun n -> send ping n) 0""",
    "calls made from handlers": """
        let rec call n =
          if n > last then <<()>>
          else (look n; send ping n; promise (pong (id, _) when id = n -> call (n + 1)))
        run serve ()
        run call 0""",
    "a main computation that cannot hear what is sent": """
        run await (promise (pong _ -> <<()>>))
        run times (fun n -> send ping n) 0""",
    "short-lived processes": "run times (fun n -> spawn (send ping n)) 0",
    "cancelled tasks": """
        import async
        let rec forever () = forever ()
        run times (fun _ -> cancel (async [| forever |])) 0""",
    "awaited tasks": """
        import async
        run times (fun n -> wait (async [| fun () -> n |])) 0""",
    "sleeps": "run times (fun _ -> sleep 1) 0",
    "alarms that nobody can hear": "run times (fun _ -> alarm 1000) 0",
    "sleepers that are cancelled": """
        run times (fun _ -> spawn (listen (alarm 1) exitProcess; sleep 1_000_000); sleep 2) 0""",
    "cleanups": "run times (fun _ -> finally ignore ignore) 0",
    "a monitor whose promises are kept": """
        run serve ()
        run times (fun n -> send ping n; sleep 1) 0
        run as monitor promise (ping n again ->
              eventually (promise (pong (id, _) when id = n -> <<()>>)); again ())""",
    "a deep handler": """
        run handle times (fun _ -> coop#yield ()) 0 with coop#yield () k -> id k ()""",
    "a shallow handler that renews itself": """
        let rec drive f = shallow handle f () with coop#yield () k -> drive k
        run drive (fun () -> times (fun _ -> coop#yield ()) 0)""",
    "a shallow handler that resumes by a tail call into the library": """
        let rec drive f = shallow handle f () with coop#yield () k -> drive (fun () -> () |> k)
        let rec loop n = if n > last then () else (look n; coop#yield (); compose loop succ n)
        run drive (fun () -> loop 0; 1)""",
    "two threads that hold each other, with handlers of their own": """
        let rec swap f g = shallow handle f () with coop#yield () k -> swap g k
        let thread f () = handle times (fun n -> f n; coop#yield ()) 0 with l#yield () k -> k ()
        let rec idle () = coop#yield (); idle ()
        run swap (thread id) (fun () -> handle idle () with l#yield () k -> k ())""",
    "a generator that is resumed under a handler that holds its last state": """
        type 'e stream = Done | More of (unit -> 'e stream ! 'e)
        let rec drain next =
          match handle next () with l#yield () _ -> ignore next; Done with
          | Done -> ()
          | More next -> drain next
        run drain (fun () ->
              handle times (fun _ -> coop#yield ()) 0; Done with coop#yield () k -> More k)""",
}


class Census:
    hears_signals = False

    def __init__(self):
        self.blocks = []

    def printed(self, process, text):
        gc.collect()
        self.blocks.append(sys.getallocatedblocks())


@pytest.mark.parametrize("name", PROGRAMS)
def test_memory_is_flat(name, monkeypatch):
    # Until a turn ends, its tail calls hold on to their arguments.
    monkeypatch.setattr("aeff_cli.runtime.scheduling.processes.LONGEST_TURN", 512)
    program, census = load([Source(name, COMMON + PROGRAMS[name])]), Census()
    assert not errors(program.diagnostics)
    drive(FastEngine(program.declarations, program.checker.facts(), Settings(), census))
    early, late = census.blocks
    assert late - early < ROUNDS // 4  # A leak would take at least a block for each round.
