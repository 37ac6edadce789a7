"""The model and the mesh of a run, made again from its results file alone."""

from typing import Any

import numpy as np
from pydantic import ValidationError

from fecreep.core.errors import ModelError
from fecreep.core.table import Units, spelled
from fecreep.mesh.mesh import Elements, Lines, Mesh
from fecreep.model.model import Model
from fecreep.model.syntax import parse
from fecreep.preprocess.context import ModelContext
from fecreep.results.index import ResultIndex


class Stored:
    """`tables` are the model as it was written. `lost` are its materials that were Python functions."""

    def __init__(self, text: str, layout: ResultIndex, units: dict[str, str], place: str) -> None:
        self.text = text
        self.lost = set[str]()
        try:
            self.tables: dict[str, Any] = spelled(Model, parse(text))
            self.model = self._validated(Units(**units))
        except (ModelError, ValidationError):
            raise ModelError(f"{place}: the model in it cannot be read by this version. Upgrade fecreep.") from None
        self.context = ModelContext(self.model, _mesh(layout), {}, {})

    def _validated(self, units: Units) -> Model:
        try:
            return Model.model_validate(self.tables, context={"units": units})
        except ValidationError as error:
            self.lost = {str(fault["loc"][1]) for fault in error.errors() if fault["loc"][:-1][:1] == ("materials",)}
        materials = dict(self.tables.get("materials", {}))
        for name in self.lost:
            materials[name] = {"law": "elastic", "E": 1} | {k: v for k, v in materials[name].items() if k == "poisson"}
        return Model.model_validate(self.tables | {"materials": materials}, context={"units": units})


def _mesh(layout: ResultIndex) -> Mesh:
    members, shells = ({name: k for k, name in enumerate(layout[kind])} for kind in ("members", "shells"))

    def elements(cells: str, key: str) -> tuple[Any, Any, Any]:
        owner = layout[f"{cells}/{key}"]
        return layout[f"{cells}/nodes"], owner, np.searchsorted(owner, np.arange(len(layout[f"{key}s"]) + 1))

    reach = layout["lines/reach"].reshape(-1, 2)
    lines = Lines(*elements("lines", "member"), layout["lines/axes"], reach[:, 1] - reach[:, 0], reach)
    nodes = lines.nodes.reshape(-1, 2)
    broken = (nodes[1:, 0] != nodes[:-1, 1]) & (np.diff(lines.owner) == 0)
    branched = frozenset(layout["members"][owner] for owner in lines.owner[1:][broken])
    cells = {3: Elements(*elements("triangles", "shell")), 4: Elements(*elements("quadrilaterals", "shell"))}
    perfect = layout.tables.get("perfect_points")
    added = len(layout.tables.get("added_nodes", ()))
    return Mesh(layout.points, layout.sets, lines, cells, members, shells, branched, layout.size, perfect, added)
