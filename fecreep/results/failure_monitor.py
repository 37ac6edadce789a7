"""Watches over nonlinear materials: for their failure, and for stresses that their fibres do not feel."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fecreep.core.arrays import Floats, Mask
from fecreep.core.errors import warn
from fecreep.integration.fibre_batch import FibreBatch, Fibres
from fecreep.materials.cracking import Cracking
from fecreep.model.sections import General
from fecreep.results import late_yield
from fecreep.results.fibres import Values, along, greatest, layer_values
from fecreep.results.recovery import Recovery
from fecreep.structure.structure import Structure

_STATIONS = np.array([0.0, 0.5, 1.0])
_SHEAR = 0.3  # of the largest normal stress. It would add 4 % to the von Mises stress of the same point
_BENDING = 0.02


class Exceedance(NamedTuple):
    """How far a limit has been passed, as a share of its bound."""

    share: float = -1.0
    limit: str = ""
    where: str = ""  # of the failure of a material


def _utilisation(fibres: Fibres) -> Floats | None:
    return fibres.inelastic.utilisation()


def _fails(batch: FibreBatch) -> bool:
    return any(_utilisation(fibres) is not None for fibres in batch.fibres)


class FailureMonitor:
    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        beams = structure.beams
        self._parts = [batch for batch in beams.parts.fibre_batches if _fails(batch)] if beams else []
        batches = [batch for block in structure.shells for batch in block.parts.fibre_batches if _fails(batch)]
        layers = {
            (part_group.owner, k): batch
            for batch in batches
            for part_group in batch.part_groups
            for k in part_group.parts
        }
        recoveries = {shell: Recovery(structure, shell) for shell in {shell for shell, _ in layers}}
        self._layers = [(recoveries[shell], k, batch) for (shell, k), batch in layers.items()]
        self._said: set[str] = set()

    def excess(self) -> Exceedance:
        """The material that is nearest to failure on trial, read at the same places as the fields."""
        mesh = self._structure.mesh
        found = [Exceedance(), *self._tendons()]
        usage_in = self._usage_beside_yield()
        for batch in self._parts:
            utilisation = np.nan_to_num(along(greatest(batch, usage_in), _STATIONS))
            row, station = divmod(int(utilisation.argmax()), 3)
            ends = mesh.lines.nodes[batch.points[3 * row] // 3]
            point = ", ".join(f"{x:.6g}" for x in mesh.points[ends].mean(0) + 0.0)
            place = f"({point})" if station == 1 else mesh.describe(int(ends[station // 2]))
            owner = batch.part_groups[batch.part_group_of[3 * row]].owner
            where = f"in '{batch.material}' of the member '{owner}' at {place}"
            found.append(Exceedance(float(utilisation.max()) - 1, batch.fibres[0].inelastic.failure, where))
        for recovery, layer, batch in self._layers:
            utilisation = np.nan_to_num(layer_values(recovery, layer, usage_in))
            place = mesh.describe(int(recovery.nodes[utilisation.argmax()]))
            where = f"in '{batch.material}' of the shell '{recovery.shell}' at {place}"
            found.append(Exceedance(float(utilisation.max()) - 1, batch.fibres[0].inelastic.failure, where))
        return max(found)

    def _usage_beside_yield(self) -> Values:
        """Cracks may grow wide where the steel across them yields. They then end in a collapse."""
        if not (flow := self._structure.flow):
            return _utilisation
        held: dict[Fibres, Mask] = {}
        for parts in (block.parts for block in self._structure.solids):
            yielded = flow.yielded(parts)
            held |= {fibres: yielded[fibres.points] for batch in parts.fibre_batches for fibres in batch.fibres}

        def utilisation(fibres: Fibres) -> Floats | None:
            own = _utilisation(fibres)
            cracks = fibres.inelastic.failure == Cracking.failure
            return np.where(held[fibres], 0, own) if own is not None and cracks else own

        return utilisation

    def _tendons(self) -> Iterator[Exceedance]:
        """Tendons stay elastic, so the analysis holds only until one reaches its yield stress."""
        model = self._structure.context.model
        for tendons in self._structure.tendons:
            for name, rows in tendons.rows.items():
                if strength := model.materials[tendons.paths[name].tendon.material].yield_stress:
                    stress = float((tendons.stress[rows] + tendons.change[rows]).max())
                    yield Exceedance(stress / strength - 1, "tendon yield", f"in the tendon '{name}'")

    def warn(self) -> None:
        for place, message in late_yield.warnings(self._structure):
            self._say(place, message)
        for block in self._structure.solids:
            for batch in block.parts.fibre_batches:
                squares = batch.stress(slice(None)) ** 2 * batch.norms[batch.kinds]
                if batch.kind.flows_in_shear:
                    self._warn_of_shear(batch, squares)
                if block is self._structure.beams:
                    self._warn_of_shape(batch)

    def _warn_of_shear(self, batch: FibreBatch, squares: Floats) -> None:
        """The mean square of the shear stress in a section follows from its energy."""
        material = self._structure.context.model.materials[batch.material]
        poisson = material.poisson
        if batch.size == 6:  # the norms of a shell are per 2 t / (1 - ν²)
            squares = squares * 2 / (1 - poisson**2)
        shear = np.sqrt(3 * squares[:, batch.size :].sum(1) / (2 + 2 * poisson))
        normal = material.yield_stress or max(float(np.abs(fibres.stress).max()) for fibres in batch.fibres)
        if shear.max() > max(_SHEAR * normal, 1e-9 * self._structure.context.modulus(batch.material)):
            owner = batch.part_groups[batch.part_group_of[shear.argmax()]].owner
            kinds = "shear and torsion"
            remedy = "Model its walls as shells if they matter."
            if batch.size == 6:
                kinds = "transverse shear and drilling"
                remedy = "Spread concentrated loads and supports."
            cause = f"{kinds} do not creep by its law, and in '{owner}' they are large beside the normal stress"
            effect = "creep is underrated"
            if material.yield_stress:
                cause = f"{kinds} do not yield, and in '{owner}' they are large beside the yield stress"
                effect = "strength is overrated"
            self._say(f"materials.{batch.material}", f"{cause}, so {effect} there. {remedy}")

    def _warn_of_shape(self, batch: FibreBatch) -> None:
        context = self._structure.context
        fibres = batch.fibres[0]
        least = max(_BENDING * float(np.abs(fibres.stress).max()), 1e-9 * context.modulus(batch.material))
        for part_group, fibre_set in fibres.fibre_sets.items():
            for part in (
                k for k in part_group.parts if isinstance(context.beam_section(part_group.owner).parts[k], General)
            ):
                stress = fibres.stress[
                    fibres.starts[part_group.rows, None] + np.flatnonzero(fibre_set.cut.parts == part), 0
                ]
                if np.ptp(stress, axis=1).max() > 2 * least:
                    cause = f"a 'general' part of '{part_group.owner}' bends, "
                    cause += "and is taken as a rectangle of the same A, Iy and Iz"
                    self._say(
                        f"sections.{context.model.members[part_group.owner].section}", f"{cause}. Give its real shape."
                    )

    def _say(self, place: str, message: str) -> None:
        if place not in self._said:
            self._said.add(place)
            warn(f"{place}: {message}")
