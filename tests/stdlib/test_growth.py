"""No library function overflows, or turns quadratic, on a long list or with many tasks.

The limits are on pending calls and on steps, so they do not depend on the machine.
"""

import gc

import pytest

from aeff_cli.runtime.scheduling.processes import Process
from tests.support import aeff

ITEMS = 4_000
TASKS = 1_000
TURNS = 300

ON_LISTS = """
    last xs; nth xs (n - 1); length xs; reverse xs; append xs xs; replicate n 0; take id n;
    fold_left const 0 xs; fold_right const xs 0; iter id xs; iteri const xs; mapi const xs;
    init n id; filter even xs; filterMap (fun x -> Some x) xs; partition even xs;
    flatten (replicate n [1]); flatten [xs; xs]; sum xs; product (replicate n 1); minimum xs;
    maximum xs; forall (const true) xs; exists (const false) xs; mem 0 xs; count even xs;
    find (const false) xs; findMap (const None) xs; findIndex (const false) xs;
    memAssoc 0 (zip xs xs); removeAssoc n (zip xs xs); takeFirst n xs; drop n xs;
    takeWhile (const true) xs; dropWhile (const true) xs; unzip (zip xs xs); map2 const xs xs;
    iter2 const xs xs; explode (replace "a" "b" (implode (replicate n "a")))
"""
SORTING = """
    sortUniq compare xs; sortBy (~-) xs; complement xs xs; intersection xs xs;
    sort (fun a b -> sum [b; -a]) xs
"""
ON_MODULES = """
    List.rev_map id xs; List.fold_left_map (fun a x -> (a, x)) 0 xs; List.filteri (fun _ -> odd) xs;
    List.map2 const xs xs; List.fold_right2 (fun _ _ a -> a) xs xs 0; List.merge compare xs xs;
    List.compare compare xs xs; String.map id (String.make n "a");
    let m = Map.of_list (zip xs xs) and s = Set.of_list xs in
    Map.merge (fun _ a _ -> a) m m; Map.equal (curry (=)) m m; Set.diff s (Set.union s s);
    foldLeft (fun all x -> Set.union (Set.singleton x) all) Set.empty xs
"""
WITH_HANDLERS = """
    gather (fun () -> giveAll xs); forEach (fun () -> giveAll xs) id;
    pipe (fun () -> giveAll xs) (fun () -> iter (fun _ -> sink#take ()) xs);
    runState #s 0 (fun () -> iter s#put xs); runReader #r 0 (fun () -> map (fun _ -> r#ask ()) xs);
    allResults (fun () -> choice#choose xs); firstResult (fun () -> require (choice#choose xs = n));
    roundRobin 50 (fun () -> iter (fun _ -> thread#fork coop#yield) xs);
    act (fun () -> iter (fun x -> actor#tell (actor#launch actor#receive, ())) xs)
"""
WITH_TASKS = """
    map wait (map (fun x -> async [| fun () -> x |]) xs); parallelMap [| succ |] xs;
    wait (foldLeft (fun task _ -> andThen task succ) (async [| fun () -> 0 |]) xs);
    race (map (fun x -> [| fun () -> x |]) xs);
    scope (fun s -> iter (fun x -> start s [| fun () -> sleep x |]) xs);
    let workers = pool (n / 2) in map wait (map (fun x -> submit workers [| fun () -> x |]) xs)
"""


def within_limits(calls, size):
    source = f"import async import handlers import actors let n = {size} let xs = range 1 n"
    limits = ["--max-depth", size // 10, "--max-steps", 400 * size]
    return aeff("run", "--quiet", *limits, "-", stdin=f"{source} run {calls}; ()")


@pytest.mark.parametrize(
    ("calls", "size"),
    [
        (ON_LISTS, ITEMS),
        (SORTING, ITEMS),
        (ON_MODULES, ITEMS),
        (WITH_HANDLERS, ITEMS),
        (WITH_TASKS, TASKS),
    ],
    ids=["lists", "sorting", "modules", "handlers", "tasks"],
)
def test_long_lists_take_little_stack_and_few_steps(calls, size):
    assert within_limits(calls, size) == (0, "", "")


def test_the_limits_would_show_an_overflow_and_a_quadratic_function():
    deep = "let rec copy = function [] -> [] | x :: xs -> x :: copy xs in copy xs"
    assert within_limits(deep, ITEMS).code == 3
    assert within_limits("foldLeft (fun ys x -> ys @ [x]) [] xs", TASKS).code == 4


@pytest.mark.parametrize(
    "turn",
    [
        "cancel (async [| forever |])",
        "wait (async [| fun () -> 1 |])",
        "timeout 5 [| forever |]",
        "within 5 [| fun () -> sleep 9 |]",
        "scope (fun s -> cancel (start s [| forever |]))",
        "cancel (submit workers [| forever |]); wait (submit workers [| fun () -> 1 |])",
    ],
)
def test_tasks_that_are_over_are_freed(turn, monkeypatch):
    def count_processes(scheduler, text):
        gc.collect()
        counts.append(sum(type(each) is Process for each in gc.get_objects()))
        return ()

    counts = []
    monkeypatch.setattr("aeff_cli.runtime.scheduling.scheduler.Scheduler.print", count_processes)
    source = f"""
        import async
        let rec forever () = forever ()
        run
          let workers = pool 2 in
          print "before";
          iter (fun _ -> {turn}) (range 1 {TURNS});
          wait (async [| ignore |]);  (* The last tasks get a turn, in which to end. *)
          print "after"
    """
    assert aeff("run", "--quiet", "-", stdin=source) == (0, "", "")
    before, after = counts
    assert after - before < TURNS // 10
