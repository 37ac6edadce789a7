"""The model and the mesh of a run, made again from its results file alone."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import ValidationError

from fecreep.core.errors import ModelError, placed
from fecreep.core.table import Units, fold, plain, spelled
from fecreep.laws.rule import UserRule
from fecreep.mesh.mesh import Elements, Lines, Mesh
from fecreep.model.analysis import Probe
from fecreep.model.expansion.expansion import girder_names, quietly_expanded
from fecreep.model.model import Model
from fecreep.model.reading import validate_table
from fecreep.model.sequence import changes
from fecreep.model.syntax import parse
from fecreep.model.targets.varied import Varied, changes_of, resized, size_keys
from fecreep.model.zones import with_zones
from fecreep.preprocess.context import ModelContext
from fecreep.results.index import ResultIndex

if TYPE_CHECKING:
    from fecreep.model.expansion.girders.names import GirderNames

_KEPT = ("poisson", "tensile_strength", "yield_stress", "rule")  # they tell how the stored stresses are to be read


class _LostRule(UserRule):
    """Takes the place of a user's rule, so that its material still counts as nonlinear."""

    def update(self, *arguments: Any, **keys: Any) -> Any:
        raise NotImplementedError


class Stored:
    """`tables` are the model as it was written. `lost` are its materials that had Python code.

    The `tables`, the `expanded` model and the solved `model` have the `sizes` that its targets found.
    """

    def __init__(
        self, text: str, layout: ResultIndex, units: dict[str, str], place: str, sizes: Mapping[Varied, float]
    ) -> None:
        self.text = text
        self.lost = set[str]()
        self.without_modulus = set[str]()  # those whose linear law is lost
        try:
            self.tables: dict[str, Any] = spelled(Model, parse(text))
            self.written = self._validated(Units(**units))
            start = quietly_expanded(self.written)
            self.expanded = resized(start, sizes)
            self.model = with_zones(self.expanded)
        except (ModelError, ValidationError):
            raise ModelError(f"{place}: the model in it cannot be read by this version. Upgrade fecreep.") from None
        self.context = ModelContext(self.model, _mesh(layout), {}, {})
        self._found = changes_of(start, sizes)
        self._rewritten = {
            name for kind, name, _ in sizes if kind == "loads" and _is_rewritten(name, self.written, start)
        }
        self.put_found(self.tables)

    def put_found(self, tables: Any) -> bool:
        """Into the tables of the file, as far as they have the items. Tells whether they have all."""
        whole = not self._rewritten
        for (kind, name, *keys), value in self._found.items():
            if name in self._rewritten:
                continue
            if kind == "stages":  # an expansion adds others
                numbers = {stage.name: number for number, stage in enumerate(self.written.stages)}
                name = numbers.get(self.model.stages[int(name)].name, "")
            table = tables
            try:
                for step in (kind, name, *keys[:-1]):
                    table = table[step if isinstance(step, int) else _as_written(table, step)]
                key = _as_written(table, str(keys[-1]))
                if kind == "stages" and key not in table:
                    raise KeyError(key)
                table[key] = _rounded(plain(value))
            except (KeyError, TypeError):
                whole = False
        return whole

    @cached_property
    def active_names(self) -> dict[str, frozenset[str]]:
        """All that stands after each stage."""
        active = frozenset[str]()
        found = {}
        for change in changes(self.model):
            found[change.stage.name] = active = active.difference(change.removed).union(change.added)
        return found

    def probe(self, keys: dict[str, Any], place: str) -> Probe:
        """It may use the names and chainages of girders."""
        probe = validate_table(Probe, keys, self.model.units, place)
        with placed(place, keyed=True):
            return validate_table(Probe, self._girder_names.resolved(plain(probe)), self.model.units, place)

    @cached_property
    def _girder_names(self) -> "GirderNames":
        return girder_names(self.written)

    def _validated(self, units: Units) -> Model:
        try:
            return Model.model_validate(self.tables, context={"units": units})
        except ValidationError as error:
            places = [fault["loc"] for fault in error.errors() if fault["loc"][:-1][:1] == ("materials",)]
        self.lost = {str(place[1]) for place in places}
        self.without_modulus = {str(place[1]) for place in places if place[2:] != ("rule",)}
        materials = dict(self.tables.get("materials", {}))
        for name in self.lost:
            table = materials[name] | ({"rule": _LostRule()} if "rule" in materials[name] else {})
            if name in self.without_modulus:
                table = {"law": "elastic", "E": 1} | {key: value for key, value in table.items() if key in _KEPT}
            materials[name] = table
        return Model.model_validate(self.tables | {"materials": materials}, context={"units": units})


def _is_rewritten(load: str, written: Model, expanded: Model) -> bool:
    """Whether an expansion has made a load, or given it other numbers."""
    own = written.loads.get(load)
    made = expanded.loads[load]
    return not own or any(getattr(own, key) != getattr(made, key) for key in (*size_keys(made), "history"))


def _as_written(table: Any, key: str) -> str:
    return key if key in table else next((each for each in table if fold(str(each)) == fold(key)), key)


def _rounded(value: Any) -> Any:
    return [_rounded(each) for each in value] if isinstance(value, list) else float(f"{value:.10g}")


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
    parents = layout["inserted_parents"]
    return Mesh(
        layout.points, layout.sets, lines, cells, members, shells, branched, layout.size, perfect, added, parents
    )
