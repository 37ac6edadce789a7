"""Cases with known answers.

A case is a module in this package or in one of its subject folders, with a function `rows()` that yields `Row`s. Its
name is that of its file, and the first line of its docstring is its title. `HEADLINES` maps its papers, as
`_papers.py` calls them, to some words of the row that stands for each. Modules whose names begin with an underscore
are tools.
"""

import pkgutil
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

import numpy as np


@dataclass(frozen=True)
class Row:
    case: str
    quantity: str
    reference: float
    ours: float
    tolerance: float
    scale: float | None = None  # what the error is a share of; by default the reference

    @property
    def error(self) -> float:
        return abs(self.ours - self.reference) / abs(self.scale or self.reference)

    @property
    def passes(self) -> bool:
        return bool(self.error <= self.tolerance)


def worst(case: str, quantity: str, reference, ours, tolerance: float) -> Row:
    """The worst of many values, with its error as a share of the largest reference."""
    reference, ours = (array.ravel() for array in np.broadcast_arrays(reference, ours))
    k = np.abs(ours - reference).argmax()
    return Row(case, quantity, float(reference[k]), float(ours[k]), tolerance, float(np.abs(reference).max()))


def _modules() -> dict[str, str]:
    """The import path of each case, by its name."""
    paths = (module.name for module in pkgutil.walk_packages(__path__, f"{__name__}.") if not module.ispkg)
    return {name: path for path in paths if not (name := path.rpartition(".")[2]).startswith("_")}


def names() -> list[str]:
    return sorted(_modules())


def case(name: str) -> ModuleType:
    return import_module(_modules()[name])
