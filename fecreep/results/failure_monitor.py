"""Finds the failure of nonlinear materials, and warns where the analysis overrates their strength."""

from collections.abc import Iterator

import numpy as np

from fecreep.core.arrays import Floats, Mask
from fecreep.core.errors import warn
from fecreep.integration.checks import Exceedance, SectionChecks
from fecreep.integration.fibre_batch import FibreBatch, Fibres
from fecreep.integration.fibre_values import FibreValues, greatest, owner_of, result
from fecreep.integration.flexural_strength import flexural_strength_warnings
from fecreep.integration.integrator import SectionIntegrator
from fecreep.materials.cracking import Cracking
from fecreep.materials.yielding import Yielding
from fecreep.results.lift_off import LiftOff, TangentWork
from fecreep.structure.structure import Structure

_SHEAR = 0.3  # of the largest normal stress. It would add 4 % to the von Mises stress of the same point
_UNCRACKED = 0.1  # about the share of its yield stress that a bar has in concrete that is about to crack


class FailureMonitor:
    def __init__(self, structure: Structure, checks: list[SectionChecks], tangent_work: TangentWork) -> None:
        self._structure = structure
        self._materials = structure.context.model.materials
        self._checks = checks
        self._lift_off = LiftOff(structure, checks, tangent_work)
        self._warned: set[str] = set()

    def exceedance(self) -> Exceedance:
        """Of the material that is nearest to failure in the trial state."""
        utilisation = self._utilisation()
        in_sections = (one for checks in self._checks for one in checks.exceedances(utilisation))
        return max([Exceedance(), *self._tendon_yield(), *in_sections])

    def _utilisation(self) -> FibreValues:
        """Cracks may grow wide where the steel across them yields. They then end in a collapse, not in a limit."""
        beside_yield: dict[Fibres, Mask] = {}
        if detector := self._structure.collapse_detector:
            for integrator in self._structure.integrators:
                yielded = detector.yielded(integrator)
                beside_yield |= {f: yielded[f.points] for batch in integrator.fibre_batches for f in batch.fibres}

        def utilisation(fibres: Fibres) -> Floats | None:
            values = fibres.inelastic.utilisation()
            if values is None or fibres.inelastic.failure != Cracking.failure:
                return values
            values = self._lift_off.utilisation(fibres, values)
            return np.where(beside_yield[fibres], 0, values) if fibres in beside_yield else values

        return utilisation

    def _tendon_yield(self) -> Iterator[Exceedance]:
        """Tendons stay elastic, so the analysis holds only until one reaches its yield stress."""
        for tendons in self._structure.tendons:
            if highest := tendons.nearest_to_yield():
                yield Exceedance(highest[1] - 1, "tendon yield", f"in the tendon '{highest[0]}'")

    def warn(self) -> None:
        """Once for each place in the model."""
        for place, message in self._warnings():
            if place not in self._warned:
                self._warned.add(place)
                warn(f"{place}: {message}")

    def _warnings(self) -> Iterator[tuple[str, str]]:
        for checks in self._checks:
            yield from checks.warnings()
        for component in self._structure.components:
            yield from component.warnings()
        yield from self._lift_off.warnings()
        yield from flexural_strength_warnings(self._structure.integrators, self._structure.context.model)
        batches = [(each, batch) for each in self._structure.integrators for batch in each.fibre_batches]
        for integrator, batch in batches:
            if issubclass(batch.kind, Yielding) and not batch.kind.failure:
                yield from self._yield_in_cracks(integrator, batch)
        for _, batch in batches:
            if batch.kind.flows_in_shear:
                yield from self._large_shear(batch)

    def _yield_in_cracks(self, integrator: SectionIntegrator, steel: FibreBatch) -> Iterator[tuple[str, str]]:
        """Bars have their mean stress. That is ζ times the one in a crack, and 1 - ζ times the uncracked one."""
        stresses = greatest(steel, lambda fibres: fibres.stress[:, 0] if fibres.stress.shape[1] == 1 else None)
        utilisation = np.nan_to_num(stresses) / (self._materials[steel.material].yield_stress or np.inf)
        for concrete in (b for b in integrator.fibre_batches if self._materials[b.material].tensile_strength):
            zeta = np.zeros(len(integrator.strains))
            zeta[concrete.points] = np.nan_to_num(greatest(concrete, result("cracking")))
            zeta = zeta[steel.points]
            if ((zeta > 0) & (utilisation > zeta + _UNCRACKED * (1 - zeta))).any():
                cause = (
                    f"'{steel.material}' yields in its cracks, where tension stiffening makes the section too strong"
                )
                yield f"materials.{concrete.material}", f"{cause}. For an ultimate load, give tensile_strength = 0."

    def _large_shear(self, batch: FibreBatch) -> Iterator[tuple[str, str]]:
        """The mean square of the shear stress in a section follows from its energy."""
        material = self._materials[batch.material]
        plane_stress = batch.size == 6
        squares = batch.stress(slice(None)) ** 2 * batch.norms[batch.kinds]
        if plane_stress:  # the norms of a shell are per 2 t / (1 - ν²)
            squares = squares * 2 / (1 - material.poisson**2)
        shear = np.sqrt(
            3 * squares[:, batch.size :].sum(1) * material._shear_ratio(self._structure.context.model.units)
        )
        normal = material.yield_stress or max(float(np.abs(fibres.stress).max()) for fibres in batch.fibres)
        if not shear.max() > max(_SHEAR * normal, 1e-9 * self._structure.context.modulus(batch.material)):
            return
        owner = owner_of(batch, int(shear.argmax()))
        kinds = "transverse shear and drilling" if plane_stress else "shear and torsion"
        remedy = (
            "Spread concentrated loads and supports." if plane_stress else "Model its walls as shells if they matter."
        )
        cause = f"{kinds} do not creep by its law, and in '{owner}' they are large beside the normal stress"
        effect = "creep is underrated"
        if material.yield_stress:
            cause = f"{kinds} do not yield, and in '{owner}' they are large beside the yield stress"
            effect = "strength is overrated"
        yield f"materials.{batch.material}", f"{cause}, so {effect} there. {remedy}"
