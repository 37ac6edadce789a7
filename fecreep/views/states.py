"""The kept states and the modes of a run, on the vertices of its scene."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.errors import ModelError
from fecreep.results.index import Names
from fecreep.results.reader import Results
from fecreep.views import words
from fecreep.views.quantities import Quantities, Quantity
from fecreep.views.scene import Scene

AXES = ("ux", "uy", "uz")
_MARKS = {"shell_force": "shell_rows", "member_force": "lines", "tendon_force": "tendon_rows"}  # NaN unless they stand

_SIZES = ("plastic_strain", "dissipation", "cracking", "crack_strain")  # never negative, though a parabola may dip


@dataclass(frozen=True)
class Mode:
    key: str
    number: int  # of a mode of buckling or vibration, from 1; 0 for the shape in which stability was lost
    title: str
    shape: Floats  # (nodes, 6)
    stage: int
    time: float | None = None  # of a mode of vibration


class States:
    def __init__(self, results: Results) -> None:
        if not len(results._layout.points):
            raise ModelError(f"{results._place}: the run ended before its mesh was kept. Run the model again.")
        self.results = results
        self.layout = results._layout
        stored = results._stored
        self.scene = Scene(self.layout, stored.model, stored.context.mesh)
        self.quantities = Quantities(results)

    def stage(self, state: str) -> int:
        return self.results._stage_names.index(self.results.stages[self.results._kept[state]])

    def stands(self, state: str) -> Mask:
        found = np.zeros(len(self.scene.points), bool)
        for field, rows in _MARKS.items():
            if field in self.results.fields:
                values = self.results._read(field, state)
                found |= ~np.isnan(self.scene.spread(rows, values.reshape(len(values), -1)[:, :1]))
        return found

    def moves(self, state: str, earlier: str | None = None) -> Floats:
        """(vertices, 3), with NaN where nothing stands."""
        scene = self.scene
        lines = self.layout["tendon_rows/line"]
        moves = scene.between(self.results._change("displacement", state, earlier)[:, :3])
        # Under large rotations the axes of an element are no longer those of the mesh, and its chord is drawn.
        if "part_strain" in self.results.fields and scene.model.analysis.geometry != "large":
            bows = self._bows(state) - (0 if earlier is None else self._bows(earlier))
            moves[scene.lines] += bows
            moves[scene.tendons[lines >= 0]] += bows[lines[lines >= 0]]
        moves[np.abs(moves) < 1e-10 * np.nanmax(np.abs(moves), initial=0)] = 0
        moves[~self.stands(state)] = np.nan
        return moves

    def _bows(self, state: str) -> Floats:
        """How each element leaves its chord, by its curvature. The rotations of its nodes would be wrong at a hinge."""
        layout = self.layout
        rows = self._oldest_last
        strains = self.results._read("part_strain", state)
        curvatures = np.zeros((layout.counts["lines"], 3, 2))
        rows = rows[~np.isnan(strains[rows, 0, 0])]
        curvatures[layout["part_rows/line"][rows]] = -strains[rows, :, 1:]
        s = self.scene.fractions[:, None]
        powers = np.arange(3)
        twice_integrated = (s ** (powers + 2) - s) / ((powers + 1) * (powers + 2))
        weights = twice_integrated @ np.linalg.inv(np.vander([0, 0.5, 1], increasing=True))
        return weights @ curvatures @ layout["lines/axes"][:, 1:] * np.diff(layout["lines/reach"])[..., None] ** 2

    @cached_property
    def _oldest_last(self) -> Indices:
        """The rows of parts, those that a stage adds to their member first. The oldest has all the curvature."""
        added = {name: k for k, stage in enumerate(self.scene.model.stages) for name in stage.add}
        owners = self.layout.owners("part_rows")
        (members, member) = owners["member"]
        (parts, part) = owners["part"]
        return np.argsort([-added.get(f"{members[m]}.{parts[p]}", -1) for m, p in zip(member, part, strict=True)])

    def values(self, quantity: Quantity, state: str, earlier: str | None, where: Mapping[str, Names]) -> Floats:
        """(vertices), with NaN where there is none or none is chosen."""
        if quantity.key in AXES:
            return np.where(self.scene.chosen(where), self.moves(state, earlier)[:, AXES.index(quantity.key)], np.nan)
        if quantity.rows == "nodes":
            values = self.scene.spread("nodes", self.quantities.values(quantity, state, earlier, {}))
            return np.where(self.scene.chosen(where) & self.stands(state), values, np.nan)
        values = self.scene.spread(quantity.rows, self.quantities.values(quantity, state, earlier, where))
        return np.maximum(values, 0) if quantity.component in _SIZES and not earlier else values

    @cached_property
    def modes(self) -> list[Mode]:
        results = self.results
        found = []
        names = results._stage_names
        stage = names.index(results.stages[-1]) if results.stages else 0
        with results._opened() as file:
            if "instability_mode" in file:
                # A stage under which the structure gives way has no row.
                during = stage + 1 < len(names) and f"stage '{names[stage + 1]}'" in results.info.get("instability", "")
                shape = file["instability_mode"][:]
                found.append(Mode("instability_mode", 0, "Shape in which stability is lost", shape, stage + during))
            for prefix, title in (("", "Buckling mode"), ("long_term_", "Long-term buckling mode")):
                if f"buckling/{prefix}modes" in file:
                    pairs = zip(file[f"buckling/{prefix}factors"], file[f"buckling/{prefix}modes"], strict=True)
                    found += [
                        Mode(
                            f"{prefix}buckling_mode_{k}", k, f"{title} {k}: factor {words.number(factor)}", shape, stage
                        )
                        for k, (factor, shape) in enumerate(pairs, 1)
                    ]
        return found + self._vibrations()

    def _vibrations(self) -> list[Mode]:
        results = self.results
        found = []
        instants = [own for own in results.dynamics if "modes" in own]
        for count, own in enumerate(instants):
            stage = self.stage(results._state(own["time"], None, False))
            when = f" at {own['time']:.7g} {results.info['units']['time']}" * (len(instants) > 1)
            for k, (frequency, shape) in enumerate(zip(own["frequencies"], own["modes"], strict=True), 1):
                title = f"Vibration mode {k}{when}: {words.number(frequency)} Hz"
                found.append(Mode(f"vibration_{count}_mode_{k}", k, title, shape, stage, float(own["time"])))
        return found

    def mode_moves(self, mode: Mode) -> Floats:
        """(vertices, 3), of which the largest is 1 unless the mode only turns the nodes."""
        moves = self.scene.between(mode.shape[:, :3])
        largest = np.linalg.norm(moves, axis=1).max()
        moves = moves / largest if largest > 1e-9 * self.layout.size * np.abs(mode.shape[:, 3:]).max() else 0 * moves
        moves[~self.scene.named(self.scene.standing[mode.stage])] = np.nan
        return moves
