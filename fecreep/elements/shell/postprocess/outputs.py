"""The outputs of shells and of their layers, at their nodes."""

from collections.abc import Callable
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import block_diag, csr_array, eye_array

from fecreep.core.arrays import Floats, padded_rows
from fecreep.core.errors import warn
from fecreep.elements.shell.block import CellBlock
from fecreep.elements.shell.footprints import Covers, Footprints
from fecreep.elements.shell.postprocess.covered import from_outlines
from fecreep.elements.shell.postprocess.crack_stresses import CrackStresses
from fecreep.elements.shell.postprocess.cracks import ShellCracks
from fecreep.elements.shell.postprocess.joined import JoinedLayers, JoinedRecovery, in_groups
from fecreep.elements.shell.postprocess.recovery import Recovery
from fecreep.elements.shell.postprocess.shear.recovery import UNUSABLE, ShearRecovery
from fecreep.elements.shell.postprocess.shear.surface import Surface
from fecreep.integration.fibre_values import result, result_names
from fecreep.integration.thermal_outputs import restraint_fields, restraint_tables
from fecreep.mesh.mesh import spot
from fecreep.outputs.catalogue import FIELDS, LAYER_POINTS
from fecreep.outputs.output import Field, Location, Reader
from fecreep.outputs.wood_armer import design_moments
from fecreep.preprocess.context import ModelContext

# The values of a layer at all nodes of a recovery. A point (0, z) in it is given only for a probe.
LayerValues = Callable[[Recovery, int, Floats | None], Floats]
# Of the nodes of an outline. Any generated mesh has a few poor cells, of which only a probe there warns.
_ISOLATED = 0.02


class _Joined(NamedTuple):
    """The recoveries of a group of shells."""

    covers: list[Covers]
    whole: JoinedRecovery
    outer: JoinedRecovery  # without the cells under footprints
    inwards: csr_array | None  # from its nodes to all, if there are any such cells
    layers: Callable[[], JoinedLayers]


class ShellOutputs:
    def __init__(self, context: ModelContext, blocks: list[CellBlock], footprints: Footprints) -> None:
        self._footprints = footprints
        self._context = context
        self._blocks = blocks
        self._integrators = [block.integrator for block in blocks]
        self._shells = list(context.mesh.shells)
        self._layers = [(shell, k) for shell in self._shells for k in range(len(context.shell_section(shell).layers))]
        self._recoveries: dict[str, Recovery] = {}
        self._outer: dict[tuple[str, Covers], tuple[Recovery, csr_array]] = {}
        self._joins: dict[tuple[str, ...], _Joined] = {}
        # They depend on the mesh alone, so the shares of a structure use those of the whole.
        self._shears: dict[tuple[str, ...], tuple[list[Covers], ShearRecovery]] = context.cached("shears", dict)
        self._shear_checked = context.of_share
        self._probed: dict[str, tuple[list[int], Floats]] = {}  # the shear forces of a shell in its last trial

    def recovery(self, shell: str) -> Recovery:
        """Of a whole shell."""
        if shell not in self._recoveries:
            self._recoveries[shell] = Recovery(self._context, self._blocks, self._footprints, shell)
        return self._recoveries[shell]

    def fields(self) -> list[Field]:
        readers: dict[str, Callable[[Location | None], Reader | None]] = {
            "shell_force": self._shell_force,
            "wood_armer": self._wood_armer,
            "layer_stress": partial(self._planes, "stress", _stress_plane),
            "layer_strain": partial(self._planes, "strain", lambda each, layer, _: each.layer(layer, "strain")),
        }
        fibre_batches = [batch for block in self._blocks for batch in block.integrator.fibre_batches]
        has_remainders = any(integrator.has_remainders for integrator in self._integrators)
        if fibre_batches or has_remainders:
            readers["layer_face_stress"] = partial(self._of_layers, self._face_stresses)
        if has_remainders:
            readers["layer_stress_range"] = partial(self._of_layers, lambda each, layer, _: each.stress_range(layer))
        for name in result_names(fibre_batches):
            readers[f"layer_{name}"] = partial(self._inelastic_result, name)
        fields = [Field(FIELDS[name], reader) for name, reader in readers.items()]
        fields.append(Field(LAYER_POINTS, lambda _: self._point_stresses, kept=False))
        if any(integrator.crack_histories for integrator in self._integrators):
            cracks = ShellCracks(self._context, self.recovery, self._around, self._versions)
            fields += cracks.fields() + CrackStresses(self._context, cracks, self.recovery, self._versions).fields()
        return fields + restraint_fields(self._integrators)

    def _versions(self) -> list[int]:
        return [integrator.version for integrator in self._integrators]

    def _point_stresses(self) -> Floats:
        return padded_rows([self.recovery(shell).point_stresses(k) for shell, k in self._layers], axis=1)

    def index_tables(self) -> dict[str, Any]:
        context = self._context
        recoveries = [self.recovery(shell) for shell in self._shells]
        counts = np.array([len(recovery.nodes) for recovery in recoveries])
        shells = [context.mesh.shells[shell] for shell, _ in self._layers]
        layers = [context.shell_section(shell).layers[k] for shell, k in self._layers]
        return {
            "shell_rows/shell": np.repeat(np.arange(len(counts)), counts),
            "shell_rows/node": np.concatenate([recovery.nodes for recovery in recoveries]),
            "shell_rows/axes": np.concatenate([recovery.axes for recovery in recoveries]).astype(np.float32),
            "layers/name": [layer.name or "" for layer in layers],
            "layers/material": [layer.material for layer in layers],
            "layers/shell": np.array(shells),
            "layers/bounds": np.concatenate([context.shell_section(shell).bounds for shell in self._shells]),
            "layer_rows/layer": np.repeat(np.arange(len(shells)), counts[shells]),
            "layer_rows/node": np.concatenate([recoveries[shell].nodes for shell in shells]),
        } | restraint_tables(self._integrators, context.mesh)

    def _around(self, location: Location) -> tuple[Recovery, int]:
        """A recovery of only the cells that a probe needs, and the probe's row in it."""
        node = int(location.items[0])
        recovery = Recovery(self._context, self._blocks, self._footprints, location.owner, node)
        row = int(np.searchsorted(recovery.nodes, node))
        if recovery.folded[row]:
            cause = f"'{location.owner}' has a fold there, and the value is the mean of both sides"
            warn(f"{location.place}: {cause}. Make each side a shell.")
        return recovery, row

    def _shell_force(self, location: Location | None) -> Reader:
        if location is None:
            return self._stored_forces
        recovery, row = self._around(location)
        if location.weights[6:].any():
            return self._shear_probe(location)

        def read() -> Floats:
            layer = location.part
            if not recovery.is_active(layer):
                return np.full(8, np.nan)
            forces = recovery.forces(recovery.section_forces()) if layer is None else recovery.layer_forces(layer)
            return np.append(forces[row], [0, 0])

        return read

    def _wood_armer(self, location: Location | None) -> Reader | None:
        if location is None:  # the whole field is derived from that of the shell forces
            return None
        forces = self._shell_force(location)
        return lambda: design_moments(np.asarray(forces())[3:6])

    def _stored_forces(self) -> Floats:
        if not self._shear_checked:
            self._shear_checked = True
            self._warn_of_unusable_shear()
        return np.concatenate([self._all_forces(shells) for shells in self._groups])

    @cached_property
    def _groups(self) -> list[tuple[str, ...]]:
        return in_groups(map(self.recovery, self._shells))

    def _warn_of_unusable_shear(self) -> None:
        shears = [self._shear_recovery(shells) for shells in self._groups]
        model = self._context.model
        unusable = np.concatenate([shear.unusable & ~shear.surface.folded for shear in shears])
        owners = np.concatenate([shear.surface.shells for shear in shears])
        points = np.concatenate([shear.surface.points for shear in shears])
        wholes = np.unique([model._whole(name) for name in self._shells], return_inverse=True)[1][owners]
        shares = (np.bincount(wholes, unusable) / np.bincount(wholes))[wholes]
        generated = np.array([bool(shell.outline) for shell in model.shells.values()])[owners]
        nodes = np.flatnonzero(unusable & (~generated | (shares > _ISOLATED)))
        for number, first in zip(*np.unique(owners[nodes], return_index=True), strict=True):
            place = spot(points[nodes[first]])
            warn(f"shells.{self._shells[number]}: the shear force near {place} is inexact: {UNUSABLE}")

    def _outside_footprints(self, shell: str) -> tuple[Recovery, csr_array | None]:
        """For shear forces a footprint is a hole with a supported rim. The matrix leads back to all nodes."""
        whole = self.recovery(shell)
        if not (covers := self._footprints.covers(shell)):
            return whole, None
        if (shell, covers) not in self._outer:
            outer = Recovery(self._context, self._blocks, self._footprints, shell, without=covers)
            kept = np.isin(whole.nodes, outer.nodes)
            inwards = from_outlines(covers, whole.nodes, self._context.mesh.points, kept)
            self._outer[shell, covers] = outer, inwards[:, kept]
        return self._outer[shell, covers]

    def _shear_recovery(self, shells: tuple[str, ...]) -> ShearRecovery:
        covers = [self._footprints.covers(shell) for shell in shells]
        if shells not in self._shears or self._shears[shells][0] != covers:
            recoveries = [self._outside_footprints(shell)[0] for shell in shells]
            self._shears[shells] = covers, ShearRecovery(Surface(self._context, recoveries))
        return self._shears[shells][1]

    def _joined(self, shells: tuple[str, ...]) -> _Joined:
        covers = [self._footprints.covers(shell) for shell in shells]
        if shells not in self._joins or self._joins[shells].covers != covers:
            wholes = [self.recovery(shell) for shell in shells]
            outside = [self._outside_footprints(shell) for shell in shells]
            joined = outer = JoinedRecovery(wholes)
            inwards = None
            if any(covers):
                outer = JoinedRecovery([recovery for recovery, _ in outside])
                inwards = block_diag([eye_array(len(r.nodes)) if m is None else m for r, m in outside], "csr")
            self._joins[shells] = _Joined(
                covers, joined, outer, inwards, cache(partial(JoinedLayers, self._context, wholes))
            )
        return self._joins[shells]

    def _all_forces(self, shells: tuple[str, ...]) -> Floats:
        """(nodes, 8)."""
        _, whole, outer, inwards, _ = self._joined(shells)
        absent = np.repeat([not self.recovery(shell).is_active() for shell in shells], whole.counts)
        if absent.all():
            return np.full((len(absent), 8), np.nan)
        sections = whole.section_forces()
        planes = whole.at_nodes([own[..., :6] for own in sections])
        if outer is not whole:
            sections = outer.section_forces()
        shears = self._shear_recovery(shells).at_nodes([own[..., 3:8] for own in sections])
        forces = np.hstack([planes, shears if inwards is None else inwards @ shears])
        forces[absent] = np.nan
        return forces

    def _shear_doubt(self, shell: str, node: int) -> str:
        if any(node in cover for cover in self._footprints.covers(shell)):
            return "in a footprint it only follows that around it. Take the force from the member."
        shear = self._shear_recovery((shell,))
        return shear.doubt(int(np.searchsorted(shear.surface.mesh_nodes, node)))

    def _shear_probe(self, location: Location) -> Reader:
        """It needs the whole shell, so all such probes of one shell share a trial's result."""
        shell = location.owner
        recovery = self.recovery(shell)
        row = int(np.searchsorted(recovery.nodes, location.items[0]))
        if not recovery.folded[row] and (doubt := self._shear_doubt(shell, int(location.items[0]))):
            warn(f"{location.place}: the shear force of '{shell}' is inexact: {doubt}")

        def read() -> Floats:
            if not recovery.is_active(location.part):
                return np.full(8, np.nan)
            trial = [block.trials for block in self._blocks]
            if shell not in self._probed or self._probed[shell][0] != trial:
                self._probed[shell] = trial, self._all_forces((shell,))
            whole = self._probed[shell][1][row, 6:]
            return np.append(
                np.zeros(6), whole if location.part is None else recovery.shear_share(location.part) @ whole
            )

        return read

    def _planes(self, quantity: str, probed: LayerValues, location: Location | None) -> Reader:
        if location is None:
            return lambda: np.concatenate([self._joined(shells).layers().planes(quantity) for shells in self._groups])
        return self._of_layers(probed, location)

    def _of_layers(self, values: LayerValues, location: Location | None) -> Reader:
        if location is None:
            return lambda: np.concatenate([values(self.recovery(shell), k, None) for shell, k in self._layers])
        layer = location.part
        assert layer is not None
        recovery, row = self._around(location)
        return lambda: values(recovery, layer, location.point)[row : row + 1]

    def _face_stresses(self, recovery: Recovery, layer: int, _: Floats | None) -> Floats:
        faces = self._context.shell_section(recovery.shell).bounds[layer]
        return np.stack([recovery.stress_at(layer, z) for z in faces], axis=1)

    def _inelastic_result(self, name: str, location: Location | None) -> Reader | None:
        if location is not None:
            batches = (batch for block in self._blocks for batch in block.integrator.batches)
            if name not in result_names(batch for batch in batches if batch.material == location.material):
                return None
        return self._of_layers(
            lambda recovery, layer, point: recovery.fibre_values(layer, result(name), point), location
        )


def _stress_plane(recovery: Recovery, layer: int, point: Floats | None) -> Floats:
    """The field is a plane with the layer's resultants. A probe reads its own height, which matters with fibres."""
    if point is None:
        return recovery.layer(layer, "stress")
    stress = recovery.stress_at(layer, point[1])
    return np.stack([stress, np.zeros_like(stress)], axis=1)
