"""The names that `values.naming` gives, for the processes and channels of a state."""

from aeff_cli.core import terms as t
from aeff_cli.core.names import Operation
from aeff_cli.semantics.state.spine import Spawning
from aeff_cli.semantics.state.values import Env, Target
from aeff_cli.values import naming


def title_of(term: t.Spawn | t.Box, env: Env) -> naming.Title | None:
    name, boxes, arguments = naming.recipe(term)
    values = [env[a.variable] if isinstance(a, t.Local) else a.value for a in arguments]
    return naming.title(name, tuple([env.get(box.variable) for box in boxes]), *values)


def spawned_names(layer: Spawning) -> list[str | None]:
    return [naming.spelled(title_of(layer.term, env)) for env in layer.children]


def target_title(target: Target) -> str:
    """As people read it. In JSON every channel is `channel`."""
    return target.name if isinstance(target, Operation) else naming.channel_name(target.site)
