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


class Excess(NamedTuple):
    """How far a limit has been passed, as a share of its bound."""

    share: float = -1.0
    limit: str = ""
    where: str = ""  # of the failure of a material


def _usage(fibres: Fibres) -> Floats | None:
    return fibres.rule.usage()


def _fails(batch: FibreBatch) -> bool:
    return any(_usage(fibres) is not None for fibres in batch.fibres)


class Watch:
    def __init__(self, structure: Structure) -> None:
        self._structure, beams = structure, structure.beams
        self._parts = [batch for batch in beams.parts.fibred if _fails(batch)] if beams else []
        batches = [batch for block in structure.shells for batch in block.parts.fibred if _fails(batch)]
        layers = {(lot.owner, k): batch for batch in batches for lot in batch.lots for k in lot.parts}
        recoveries = {shell: Recovery(structure, shell) for shell in {shell for shell, _ in layers}}
        self._layers = [(recoveries[shell], k, batch) for (shell, k), batch in layers.items()]
        self._said: set[str] = set()

    def excess(self) -> Excess:
        """The material that is nearest to failure on trial, read at the same places as the fields."""
        mesh, found = self._structure.mesh, [Excess(), *self._tendons()]
        usage_in = self._usage_beside_yield()
        for batch in self._parts:
            usage = np.nan_to_num(along(greatest(batch, usage_in), _STATIONS))
            row, station = divmod(int(usage.argmax()), 3)
            ends = mesh.lines.nodes[batch.points[3 * row] // 3]
            point = ", ".join(f"{x:.6g}" for x in mesh.points[ends].mean(0) + 0.0)
            place = f"({point})" if station == 1 else mesh.describe(int(ends[station // 2]))
            where = f"in '{batch.material}' of the member '{batch.lots[batch.lot_of[3 * row]].owner}' at {place}"
            found.append(Excess(float(usage.max()) - 1, batch.fibres[0].rule.failure, where))
        for recovery, layer, batch in self._layers:
            usage = np.nan_to_num(layer_values(recovery, layer, usage_in))
            place = mesh.describe(int(recovery.nodes[usage.argmax()]))
            where = f"in '{batch.material}' of the shell '{recovery.shell}' at {place}"
            found.append(Excess(float(usage.max()) - 1, batch.fibres[0].rule.failure, where))
        return max(found)

    def _usage_beside_yield(self) -> Values:
        """Cracks may grow wide where the steel across them yields. They then end in a collapse."""
        if not (flow := self._structure.flow):
            return _usage
        held: dict[Fibres, Mask] = {}
        for parts in (block.parts for block in self._structure.solids):
            yielded = flow.yielded(parts)
            held |= {fibres: yielded[fibres.points] for batch in parts.fibred for fibres in batch.fibres}

        def usage(fibres: Fibres) -> Floats | None:
            own = _usage(fibres)
            cracks = fibres.rule.failure == Cracking.failure
            return np.where(held[fibres], 0, own) if own is not None and cracks else own

        return usage

    def _tendons(self) -> Iterator[Excess]:
        """Tendons stay elastic, so the analysis holds only until one reaches its yield stress."""
        model = self._structure.setting.model
        for tendons in self._structure.tendons:
            for name, rows in tendons.rows.items():
                if strength := model.materials[tendons.profiles[name].tendon.material].yield_stress:
                    stress = float((tendons.stress[rows] + tendons.change[rows]).max())
                    yield Excess(stress / strength - 1, "tendon yield", f"in the tendon '{name}'")

    def warn(self) -> None:
        for place, message in late_yield.doubts(self._structure):
            self._say(place, message)
        for block in self._structure.solids:
            for batch in block.parts.fibred:
                squares = batch.stress(slice(None)) ** 2 * batch.norms[batch.kinds]
                if batch.kind.flows_in_shear:
                    self._warn_of_shear(batch, squares)
                if block is self._structure.beams:
                    self._warn_of_shape(batch)

    def _warn_of_shear(self, batch: FibreBatch, squares: Floats) -> None:
        """The mean square of the shear stress in a section follows from its energy."""
        material = self._structure.setting.model.materials[batch.material]
        poisson = material.poisson
        if batch.size == 6:  # the norms of a shell are per 2 t / (1 - ν²)
            squares = squares * 2 / (1 - poisson**2)
        shear = np.sqrt(3 * squares[:, batch.size :].sum(1) / (2 + 2 * poisson))
        normal = material.yield_stress or max(float(np.abs(fibres.stress).max()) for fibres in batch.fibres)
        if shear.max() > max(_SHEAR * normal, 1e-9 * self._structure.setting.modulus(batch.material)):
            owner = batch.lots[batch.lot_of[shear.argmax()]].owner
            kinds, remedy = "shear and torsion", "Model its walls as shells if they matter."
            if batch.size == 6:
                kinds, remedy = "transverse shear and drilling", "Spread concentrated loads and supports."
            cause = f"{kinds} do not creep by its law, and in '{owner}' they are large beside the normal stress"
            effect = "creep is underrated"
            if material.yield_stress:
                cause = f"{kinds} do not yield, and in '{owner}' they are large beside the yield stress"
                effect = "strength is overrated"
            self._say(f"materials.{batch.material}", f"{cause}, so {effect} there. {remedy}")

    def _warn_of_shape(self, batch: FibreBatch) -> None:
        setting, fibres = self._structure.setting, batch.fibres[0]
        least = max(_BENDING * float(np.abs(fibres.stress).max()), 1e-9 * setting.modulus(batch.material))
        for lot, bundle in fibres.bundles.items():
            for part in (k for k in lot.parts if isinstance(setting.beam_section(lot.owner).parts[k], General)):
                stress = fibres.stress[fibres.starts[lot.rows, None] + np.flatnonzero(bundle.cut.parts == part), 0]
                if np.ptp(stress, axis=1).max() > 2 * least:
                    cause = (
                        f"a 'general' part of '{lot.owner}' bends, and is taken as a rectangle of the same A, Iy and Iz"
                    )
                    self._say(f"sections.{setting.model.members[lot.owner].section}", f"{cause}. Give its real shape.")

    def _say(self, place: str, message: str) -> None:
        if place not in self._said:
            self._said.add(place)
            warn(f"{place}: {message}")
