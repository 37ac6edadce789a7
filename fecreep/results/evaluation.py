"""A probe that the model did not have, evaluated from the kept fields."""

from typing import Any

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.core.errors import ModelError, refuse
from fecreep.integration.batch import make_part_groups
from fecreep.mesh.mesh import NEAR, along
from fecreep.model.analysis import LOSSES, MEMBER_FORCES, PLASTIC_ROTATIONS, SHELL_FORCES, Probe
from fecreep.model.geometry import FORCES, FREEDOMS
from fecreep.model.layers import Ribs
from fecreep.model.reading import validate_table
from fecreep.model.references import unknown_tendon
from fecreep.model.sections import Bar
from fecreep.results.file import ResultsFile
from fecreep.results.index import parabola, picked
from fecreep.results.points import choose, layer_point, part_point

_PLACE = "probe"


class Evaluation:
    def __init__(self, results: ResultsFile, keys: dict[str, Any]) -> None:
        self._results = results
        self._layout = results._layout
        self._context = results._stored.context
        self._model = self._context.model
        self._mesh = self._context.mesh
        self._probe = probe = validate_table(Probe, keys, self._model.units, _PLACE)
        for key in ("member", "shell"):
            if name := getattr(probe, key):
                picked(key, name, self._layout[f"{key}s"])
        if probe.tendon:
            refuse(unknown_tendon("tendon", probe.tendon, self._model))

    def values(self) -> Floats:
        if self._probe.tendon:
            return self._tendon()
        return self._shell() if self._probe.shell else self._member() if self._probe.member else self._node()

    def _series(self, field: str, rows: Any) -> Floats:
        """(states, …) of some rows. Only they are read."""
        if self._context.model.form and field not in self._results.fields:
            raise ModelError(f"{_PLACE}: a found form has only membrane forces and reactions. Run the found model.")
        with self._results._opened() as file:
            return np.array([file["fields"][state][field][rows] for state in self._results._kept], float)

    def _station(self, field: str, row: int, fraction: float) -> Floats:
        return np.tensordot(parabola(np.array([fraction]))[0], self._series(field, row), (0, 1))

    def _require_linear(self, material: str) -> None:
        if self._model.materials[material]._nonlinear():
            cause = f"'{material}' is not linear, so only the extremes and the faces of its stress are kept"
            raise ModelError(f"{_PLACE}: {cause}. Read those fields, or give the model this probe and run it again.")

    def _greatest(self, piece: str, row: int, fraction: float = 0) -> Floats:
        """A result of a nonlinear material, of which the fields hold the greatest in each part or layer."""
        quantity = self._probe.quantity
        field = f"{piece}_{self._probe.quantity}"
        if self._probe.y is not None or self._probe.z is not None:
            remedy = "Leave out y and z, or give the model this probe and run it again."
            raise ModelError(f"{_PLACE}: only the greatest '{quantity}' in a part is kept. {remedy}")
        if field not in self._results.fields:
            raise ModelError(f"{_PLACE}.quantity: no material there has '{quantity}'. Ask for another quantity.")
        return np.maximum(self._station(field, row, fraction), 0) if piece == "part" else self._series(field, row)

    def _node(self) -> Floats:
        probe = self._probe
        assert probe.at
        if probe.quantity in FREEDOMS:
            node = self._mesh.node(probe.at, f"{_PLACE}.at")
            return self._series("displacement", node)[:, FREEDOMS.index(probe.quantity)]
        held = np.isin(self._layout["supported_nodes"], self._mesh.select(probe.at, f"{_PLACE}.at"))
        if not held.any():
            raise ModelError(f"{_PLACE}.at: no support is there, so there is no reaction. Select supported nodes.")
        each = self._series("reaction", slice(None))[:, held, FORCES.index(probe.quantity)]
        return np.where(np.isnan(each).all(1), np.nan, np.nansum(each, axis=1))

    def _member(self) -> Floats:
        probe = self._probe
        layout = self._layout
        assert probe.member and probe.position is not None
        line, fraction = self._mesh.locate(probe.member, probe.position, _PLACE)
        if probe.quantity in PLASTIC_ROTATIONS:
            raise ModelError(f"{_PLACE}.quantity: hinges are kept end by end. Read the field 'plastic_rotation'.")
        if probe.quantity in MEMBER_FORCES and not probe.part:
            field = f"{probe.prestress or 'member'}_force"
            if probe.prestress and not self._model.tendons:
                raise ModelError(f"{_PLACE}.prestress: the model has no tendons. Remove the key.")
            if field not in self._results.fields:
                remedy = 'Give the model a probe with prestress = "secondary", and run it again.'
                raise ModelError(f"{_PLACE}.prestress: the run did not find the secondary forces. {remedy}")
            return self._station(field, line, fraction)[:, MEMBER_FORCES.index(probe.quantity)]
        section = self._context.beam_section(probe.member)
        part, point = part_point(probe, _PLACE, section)
        # The rows of an element that have one material are in the order of the section.
        material = section.parts[part].material
        part_groups = make_part_groups(
            probe.member, self._model.members[probe.member].cast, section.parts, (), slice(0)
        )
        number = [part in part_group.parts for part_group in part_groups if part_group.material == material].index(True)
        alike = layout.select("part_rows", {"material": material}, "part_stress") & (layout["part_rows/line"] == line)
        row = int(np.flatnonzero(alike)[number])
        if probe.quantity in MEMBER_FORCES:
            return self._station("part_force", row, fraction)[:, MEMBER_FORCES.index(probe.quantity)]
        if probe.quantity not in ("stress", "strain"):
            return self._greatest("part", row, fraction)
        if probe.quantity == "stress" and not isinstance(section.parts[part], Bar):
            self._require_linear(material)
        return self._station(f"part_{probe.quantity}", row, fraction) @ [1, *point]

    def _shell(self) -> Floats:
        probe = self._probe
        layout = self._layout
        assert probe.shell and probe.at
        number = self._mesh.shells[probe.shell]
        section = self._context.shell_section(probe.shell)
        own = layout["shell_rows/shell"] == number
        node = self._mesh.node(probe.at, f"{_PLACE}.at", layout["shell_rows/node"][own])
        layers = np.flatnonzero(
            (layout["layer_rows/node"] == node) & (layout["layers/shell"][layout["layer_rows/layer"]] == number)
        )
        if probe.quantity not in SHELL_FORCES:
            layer, column, z = layer_point(probe, _PLACE, section)
            if probe.quantity not in ("stress", "strain"):
                return self._greatest("layer", layers[layer])
            if probe.quantity == "stress" and "layer_face_stress" in self._results.fields:
                if len(face := np.flatnonzero(np.abs(section.bounds[layer] - z) <= NEAR * np.ptp(section.bounds))):
                    return self._series("layer_face_stress", layers[layer])[:, face[0], column]
                self._require_linear(section.layers[layer].material)
            return self._series(f"layer_{probe.quantity}", layers[layer])[:, :, column] @ [1, z]
        column = SHELL_FORCES.index(probe.quantity)
        row = int(layout.shell_row(np.array(number), np.array(node)))
        whole = self._series("shell_force", row)[:, column]
        if not probe.part:
            return whole
        layer = choose(probe, _PLACE, section.layers, [])
        stresses = self._series("layer_stress", layers)
        if column >= 6:  # the layers that stand share the shear force by their stiffness
            moduli = np.array([self._context.modulus(piece.material) for piece in section.layers])
            shares = section.matrices[:, column, column] * moduli + 0 * stresses[:, :, 0, 0]
            with np.errstate(invalid="ignore"):
                return whole * shares[:, layer] / np.nansum(shares, axis=1)
        if column >= 3 and isinstance(section.layers[layer], Ribs):
            raise ModelError(
                f"{_PLACE}.part: the twist of ribs is not kept. Give the model this probe and run it again."
            )
        to_strain = np.linalg.pinv(section.stresses[layer]).T
        strains = (stresses[:, layer] @ to_strain * [[1], [-1]]).reshape(-1, 6)  # of the section, times the modulus
        return strains @ section.matrices[layer, column, :6]

    def _tendon(self) -> Floats:
        probe = self._probe
        assert probe.tendon and probe.position is not None
        rows = np.flatnonzero(self._layout.select("tendon_rows", {"tendon": probe.tendon}, "tendon_force"))
        spans = self._layout["tendon_rows/reach"][rows]
        index, fraction = along(np.sort(spans, axis=1), probe.position)
        at = int(rows[index]), fraction if spans[index, 1] > spans[index, 0] else 1 - fraction
        if probe.quantity == "loss":
            causes = [LOSSES.index(probe.cause)] if probe.cause else slice(None)
            return self._station("tendon_loss", *at)[:, causes].sum(1)
        area = (
            self._model.tendons[self._model._single_tendons()[probe.tendon]].area if probe.quantity == "stress" else 1
        )
        return self._station("tendon_force", *at) / area
