"""The loads that act at one time."""

from dataclasses import dataclass, field

import numpy as np

from fecreep.core.arrays import Floats, Indices

# What a load acts on: ("force" | "movement", 1) for nodes, and for elements of 2, 3 or 4 nodes
# ("spread", n) a global force per length or area, ("weight", n), ("pressure", n) or ("heat", n).
Target = tuple[str, int]
Entry = tuple[Target, Indices, Floats]


@dataclass(frozen=True, eq=False)
class LoadState:
    """Each array has a row for every node or element. One that nothing loads is left out."""

    arrays: dict[Target, Floats] = field(default_factory=dict)

    def get(self, kind: str, corners: int = 1) -> Floats | None:
        return self.arrays.get((kind, corners))

    def growth(self, before: "LoadState", kind: str, corners: int = 1) -> Floats | None:
        """The change since an earlier loading, if there is any."""
        now = self.get(kind, corners)
        then = before.get(kind, corners)
        if now is then:
            return None
        change = np.subtract(0 if now is None else now, 0 if then is None else then)
        return change if change.any() else None
