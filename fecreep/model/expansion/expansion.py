"""Replaces the girders and storeys of a model by ordinary items and stages, before anything else sees it."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from fecreep.core.errors import ModelWarning, collecting_warnings, refuse, rewording
from fecreep.model.expansion.items import Items, on_any_level
from fecreep.model.model import Model

if TYPE_CHECKING:
    from fecreep.model.expansion.girders.names import GirderNames


@contextmanager
def expanded(model: Model) -> Iterator[Model]:
    """Faults and warnings of the expanded model name the places that were written, and each is told once."""
    if not model.girders and not model.storeys:
        _refuse_chainages(model)
        yield model
        return
    from fecreep.model.expansion.girders.girders import Girders  # slow to import
    from fecreep.model.expansion.storeys import StoreyExpansion

    of_girders = Items()
    of_storeys = Items()

    def reword(message: str) -> tuple[str, str]:
        return of_girders.reword(message) or of_storeys.reword(message) or on_any_level(message)

    with rewording(reword):
        if model.girders:  # first, so that a floor can name what they give
            model = Girders(model, of_girders).model()
        _refuse_chainages(model)
        yield StoreyExpansion(model, model.storeys, of_storeys).model() if model.storeys else model


def _refuse_chainages(model: Model) -> None:
    """Those that no girder has turned into positions."""
    for place, owner in (("", model), ("storeys.", model.storeys)):
        refuse(
            f"{place}{kind}.{name}.chainage: it is for the ordinary tables of a model with girders. Give a 'position'."
            for kind in ("probes", "loads")
            for name, table in getattr(owner, kind, {}).items()
            if getattr(table, "chainage", None) is not None
        )


@contextmanager
def _quiet() -> Iterator[None]:
    """For a model that has been checked, and has given its warnings then."""
    with collecting_warnings(), warnings.catch_warnings(action="ignore", category=ModelWarning):
        yield


def quietly_expanded(model: Model) -> Model:
    with _quiet(), expanded(model) as result:
        return result


def girder_names(model: Model) -> "GirderNames":
    from fecreep.model.expansion.girders.girders import Girders  # slow to import
    from fecreep.model.expansion.girders.names import GirderNames

    with _quiet():
        return Girders(model, Items()).names if model.girders else GirderNames()
