"""The components of a model. This is the only module of `elements` that the rest of the engine imports."""

from collections.abc import Callable

from fecreep.assembly.component import Component
from fecreep.elements.beam.component import beam_components
from fecreep.elements.link.connections import connection_components
from fecreep.elements.link.rigid import rigid_components
from fecreep.preprocess.context import ModelContext


def _shell_components(context: ModelContext) -> list[Component]:
    if not context.model.shells:
        return []
    from fecreep.elements.shell.component import shell_components  # slow to import

    return shell_components(context)


# Each gives the components of one family, or none if the model has no such elements.
FAMILIES: tuple[Callable[[ModelContext], list[Component]], ...] = (
    beam_components,
    _shell_components,
    connection_components,
    rigid_components,
)


def make_components(context: ModelContext) -> list[Component]:
    return [component for family in FAMILIES for component in family(context)]
