"""The names that `values.naming` gives, for the processes and channels of a state."""

from aeff_cli.core.names import Operation
from aeff_cli.semantics.state.spine import Spawning
from aeff_cli.semantics.state.values import Target
from aeff_cli.values import naming


def spawned_names(layer: Spawning) -> list[str | None]:
    return [naming.spelled(naming.title_of(layer.term, env)) for env in layer.children]


def target_title(target: Target) -> str:
    """As people read it. In JSON every channel is `channel`."""
    return target.name if isinstance(target, Operation) else naming.channel_name(target.site)
