"""Cases with known answers.

A case is a module with a function `rows()` that yields `Row`s, in the folder of its subject. The first line of its
docstring is its title. `HEADLINES` maps its papers, as `_papers.py` calls them, to some words of the row that stands
for each. Modules whose names begin with an underscore are tools; `references/` has the independent solutions.
"""

import pkgutil
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import ModuleType

import numpy as np

# The subject folders are on the package's search path, so a module's name does not depend on its folder:
# shells/shell_roof.py is benchmarks.verification.shell_roof.
__path__.extend(str(folder) for folder in sorted(Path(__file__).parent.glob("[a-z]*/")))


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


def names() -> list[str]:
    return sorted(module.name for module in pkgutil.iter_modules(__path__) if not module.name.startswith("_"))


def case(name: str) -> ModuleType:
    return import_module(f"{__name__}.{name}")
