"""What import-linter cannot hold: few import circles, and folders that read at a glance."""

from collections import Counter

import grimp

GRAPH = grimp.build_graph("aeff_cli", cache_dir=None)

# The files that walk one tree may call each other.
WALKERS = {"aeff_cli.checker.rules", "aeff_cli.compiler.lowering"}
MAX_FILES = 16


def folder_of(module):
    return module.rpartition(".")[0]


def test_only_the_typing_rules_and_lowering_import_in_a_circle():
    """Imports inside functions and under `TYPE_CHECKING` count too."""
    circles = {
        frozenset({module, *others})
        for module in GRAPH.modules
        if (others := GRAPH.find_upstream_modules(module) & GRAPH.find_downstream_modules(module))
    }
    folders = {circle: set(map(folder_of, circle)) for circle in circles}
    strays = [sorted(c) for c, within in folders.items() if len(within) > 1 or within - WALKERS]
    assert not strays
    assert len(circles) <= len(WALKERS)


def test_no_folder_is_crowded():
    files = Counter(folder_of(each) for each in GRAPH.modules if not GRAPH.find_children(each))
    assert not {folder: count for folder, count in files.items() if count > MAX_FILES}
