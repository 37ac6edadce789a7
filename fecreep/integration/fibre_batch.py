"""Part groups of a nonlinear material, whose sections are integrated over fibres.

A fibre is a point of the material's linear creep law, with the inelastic model in series. The history of the section
as a whole is kept as well. It carries shear, torsion and drilling, and for the normal stresses it holds the plane
distribution that has the same resultants as the fibres.
"""

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.errors import NoConvergence
from fecreep.core.kernel import Count, fixed, kernel, prange, sparse_kernel, stack
from fecreep.core.state import State, numbered_states, restore_numbered
from fecreep.core.step import Step
from fecreep.integration.batch import MaterialBatch, PartGroup
from fecreep.integration.fibre_mesh import FibreMesher, FibreSet, spread
from fecreep.materials.catalogue import InelasticFactory
from fecreep.materials.chain import Chain
from fecreep.materials.cracking import cracks_of
from fecreep.materials.creep import Creep
from fecreep.materials.inelastic import FibreLayout
from fecreep.sections.fibres import joined

_DRILLING = 8  # the index of the drilling strain of a shell
_YIELD_LINE_DRILLING = 1e-5  # the fraction of its drilling stiffness that a yield line retains
_RANK_TOLERANCE = 1e-12  # of a section matrix scaled to a unit diagonal: anything smaller is round-off


class Fibres:
    """The fibres of a batch that have the same number of components, section by section."""

    def __init__(
        self,
        batch: MaterialBatch,
        fibre_sets: dict[PartGroup, FibreSet],
        inelastic_factory: InelasticFactory,
        poisson: float,
        shell: bool,
    ) -> None:
        self.fibre_sets = fibre_sets
        expanded = [
            spread(fibre_set, part_group.rows.stop - part_group.rows.start)
            for part_group, fibre_set in fibre_sets.items()
        ]
        mesh = joined([mesh for _, mesh in expanded])
        self.rows = np.concatenate(
            [rows + part_group.rows.start for (rows, _), part_group in zip(expanded, fibre_sets, strict=True)]
        )
        self.starts = np.searchsorted(self.rows, np.arange(len(batch.points) + 1))  # of the fibres of each row
        self.points = batch.points[self.rows]
        self._kinds = batch.kinds
        self.levers = mesh.levers
        self.areas = mesh.areas
        components = next(iter(fibre_sets.values())).components
        plane = np.array([[1, poisson, 0], [poisson, 1, 0], [0, 0, (1 - poisson) / 2]]) / (1 - poisson**2)
        self.elasticity = plane if components == 3 else np.eye(1)
        part_groups = np.repeat(np.arange(len(fibre_sets)), [len(rows) for rows, _ in expanded])
        casts = np.array([part_group.cast for part_group in fibre_sets])[part_groups]
        geometry = self.points, mesh.places, mesh.areas, mesh.levers
        depths = np.concatenate(
            [
                np.array(each.depths)[rows] if each.depths else np.full(len(rows), each.depth)
                for each, (rows, _) in zip(fibre_sets.values(), expanded, strict=True)
            ]
        )
        sizes = None if batch.sizes is None else batch.sizes[self.rows]
        wall_of = np.array([part_group.wall_of for part_group in fibre_sets])[part_groups]
        layout = FibreLayout(
            self.elasticity, shell, casts, *geometry, batch.creep.chain, batch.material, depths, sizes, wall_of
        )
        self.inelastic = inelastic_factory.make(layout)
        self.creep = Creep(batch.creep.chain, casts, components, sizes)
        self.stress = np.zeros((len(casts), components))  # the true stress of the trial state
        self.tangent = np.zeros((len(casts), components, components))
        self.moduli = np.zeros(len(casts))
        self.tangent_creep: Floats | None = None  # a compliance in series with the tangent, until the next step
        self._cracks = cracks_of(self.inelastic)
        self._remainder: Floats | float = 0.0

    def activate(self, active: Mask, time: float) -> None:
        self.stress[active[self.rows] != self.creep.active] = 0
        self.creep.activate(active[self.rows], time)
        self.inelastic.activate(active[self.rows], time)

    def set_remainder(self, strains: Floats | None, stresses: Floats) -> None:
        """Before `begin`: the step's thermal strains beyond their plane, and the linear law's stresses of all such."""
        self._remainder = 0.0 if strains is None else strains
        if self._cracks:
            self._cracks.self_stresses = stresses @ self.elasticity

    def begin(self, step: Step, shrinks: bool, thermal_strains: Floats | None) -> None:
        creep = self.creep
        self.tangent_creep = None
        components = len(self.elasticity)
        creep.begin(step, np.array([1.0, 1.0, 0.0])[:components] * shrinks)
        if thermal_strains is not None:
            strains = thermal_strains[self._kinds[self.rows], : self.levers.shape[1] * components].reshape(
                *self.levers.shape, components
            )
            creep.impose(np.einsum("fk,fki->fi", self.levers, strains) + self._remainder)
        self.moduli[:] = creep.modulus[creep.group]
        self._relaxed_stress = (creep.stress + creep.relaxed) @ self.elasticity  # the trial stress at unchanged strain
        self.inelastic.begin(step, creep.stress @ self.elasticity, self.moduli)

    def strain_linearly(self, increments: Floats) -> None:
        """Set the stresses that the linear law alone gives."""
        _trial_stresses(
            self.creep.active_ids,
            self.points,
            self.levers,
            self.elasticity,
            self.moduli,
            increments,
            self._relaxed_stress,
            self.stress,
        )

    def strain(self, active_ids: Indices, increments: Floats, forces: Floats, tangents: Floats) -> None:
        """Apply trial strain increments to the sections, and add to the forces and tangents of the active rows."""
        self.strain_linearly(increments)
        self.inelastic.update(self.stress, self.tangent)
        if self.tangent_creep is not None:
            in_series = np.eye(len(self.elasticity)) + self.tangent @ self.tangent_creep
            self.tangent[:] = np.linalg.solve(in_series, self.tangent)
        _integrate(
            active_ids, self.starts, self.levers, self.areas, self.stress, self.tangent, forces, tangents,
            fixed(self.levers.shape[1]), fixed(len(self.elasticity)),
        )  # fmt: skip
        if softening := self.inelastic.softening():
            tangents[self.rows[softening[0]], : forces.shape[1], : forces.shape[1]] -= softening[1]

    def commit(self) -> None:
        self.creep.change[:] = self.stress @ np.linalg.inv(self.elasticity) - self.creep.stress
        self.creep.commit()
        self.inelastic.commit()

    def state(self) -> State:
        return {"creep": self.creep.state(), "rule": self.inelastic.state()}

    def restore(self, state: State) -> None:
        self.creep.restore(state["creep"])
        self.inelastic.restore(state["rule"])


class FibreBatch(MaterialBatch):
    def __init__(
        self, material: str, part_groups: list[PartGroup], chain: Chain, components: int, uniform: bool,
        inelastic_factory: InelasticFactory, poisson: float, fibre_mesher: FibreMesher,
    ) -> None:  # fmt: skip
        super().__init__(material, part_groups, chain, components, uniform)
        self.kind = inelastic_factory.kind
        self.size = 6 if uniform else 3  # the number of section strains that the fibres carry
        fibre_sets: dict[int, dict[PartGroup, FibreSet]] = {}
        for part_group in part_groups:
            for fibre_set in fibre_mesher(part_group, inelastic_factory.kind.counts):
                fibre_sets.setdefault(fibre_set.components, {})[part_group] = fibre_set
        self.fibres = [Fibres(self, sets, inelastic_factory, poisson, shell=uniform) for sets in fibre_sets.values()]
        self.tangents = np.zeros((len(self.points), components, components))
        self._fibre_ids = self._linear_ids = self.active_ids
        self._forces = np.zeros((len(self.points), self.size))
        self._inverses = np.zeros((len(self.matrices), self.size, self.size))
        # The rows that lie in yield lines. Their drilling stiffness would lock a line that crosses the cells.
        self.yield_line_rows: Indices = np.zeros(0, np.int64)
        self.linear_rows = np.zeros(len(self.points), bool)  # their fibres are idle, and the linear law alone acts

    def activate(self, active: Mask, time: float) -> None:
        added = np.unique(self.kinds[active & ~self.creep.active])
        self._inverses[added] = _inverses(self.matrices[added, : self.size, : self.size])
        super().activate(active, time)
        self._fibre_ids = np.flatnonzero(active & ~self.linear_rows)
        self._linear_ids = np.flatnonzero(active & self.linear_rows)
        for fibres in self.fibres:
            fibres.activate(active & ~self.linear_rows, time)

    def begin(self, step: Step, unit_eigenstrain: Floats, thermal_strains: Floats | None) -> None:
        super().begin(step, unit_eigenstrain, thermal_strains)
        self._has_duration = bool(step.length)
        for fibres in self.fibres:
            fibres.begin(step, bool(unit_eigenstrain.any()), thermal_strains)
        self._set_linear_tangents()

    def _set_linear_tangents(self) -> None:
        linear = np.s_[:, self.size :, self.size :]
        self.tangents[linear] = self.creep.modulus[self.creep.group, None, None] * self.matrices[linear][self.kinds]
        if len(self.yield_line_rows):
            self.tangents[self.yield_line_rows, _DRILLING, _DRILLING] *= _YIELD_LINE_DRILLING

    @property
    def creeps(self) -> bool:
        return super().creeps or self.kind.creeps

    def use_tangent_creep(self, duration: float) -> None:
        """Soften the tangents of the trial instant by the nonlinear creep of a small change of stress."""
        for fibres in self.fibres:
            fibres.tangent_creep = fibres.inelastic.tangent_creep(fibres.stress, duration)

    def use_effective_moduli(self, time: float, horizon: float) -> None:
        super().use_effective_moduli(time, horizon)
        for fibres in self.fibres:
            fibres.moduli[:] = self.creep.modulus[self.creep.group[fibres.rows]]
        self._set_linear_tangents()
        self.strain(self._increments)

    def strain(self, increments: Floats) -> None:
        effective = increments
        if len(self.yield_line_rows):
            effective = increments.copy()
            effective[self.points[self.yield_line_rows], _DRILLING] *= _YIELD_LINE_DRILLING
        super().strain(effective)
        creep = self.creep
        self._increments = increments
        self._forces[:] = self.tangents[:, : self.size, : self.size] = 0
        try:
            for fibres in self.fibres:
                fibres.strain(self._fibre_ids, increments, self._forces, self.tangents)
        except NoConvergence as error:
            raise NoConvergence(f"{error} for the material '{self.material}'") from None
        _equivalent_plane(self._fibre_ids, self.kinds, self._inverses, self._forces, creep.stress, creep.change)
        if len(rows := self._linear_ids):
            self.tangents[rows] = creep.modulus[creep.group[rows], None, None] * self.matrices[self.kinds[rows]]

    def add_forces(self, out: Floats, strained: bool, replace: bool = False) -> None:
        super().add_forces(out, True, replace)
        if not strained:
            active_ids = self.creep.active_ids
            points = self.points[self.creep.active_ids]
            out[points] -= np.einsum("pij,pj->pi", self.tangents[active_ids], self._increments[points])

    def add_tangents(self, out: Floats) -> None:
        _add_tangents(self.creep.active_ids, self.points, self.tangents, out)

    def add_restraints(self, unit_eigenstrain: Floats, shrinkage: Floats, creep: Floats) -> None:
        """The inelastic strain in a step of nonzero length counts as creep."""
        if not self._has_duration:
            return
        history = self.creep
        active_ids = self.creep.active_ids
        shrinkage_strain = history.shrinkage[history.group[active_ids], None] * unit_eigenstrain
        thermal_strains = (
            -(np.zeros_like(history.stress) + history.imposed)[active_ids]
            / history.modulus[history.group[active_ids], None]
        )
        shrinkage[self.points[active_ids]] -= np.einsum("pij,pj->pi", self.tangents[active_ids], shrinkage_strain)
        creep[self.points[active_ids]] += np.einsum(
            "pij,pj->pi", self.tangents[active_ids], shrinkage_strain + thermal_strains
        )
        self.add_forces(creep, strained=False)
        self.add_resultants(-history.stress, np.zeros_like(history.stress), creep)

    def errors(self, bending: slice | None) -> list[tuple[str, float, float]]:
        """The errors of the linear law, and that of the inelastic model as a root mean square over each section."""
        found = super().errors(bending)
        for fibres in self.fibres:
            if (errors := fibres.inelastic.error()) is not None:
                weights = np.maximum(fibres.areas, 0)
                areas = np.maximum(np.bincount(fibres.rows, weights), 1e-300)
                error = np.sqrt((np.bincount(fibres.rows, weights * errors**2) / areas).max())
                found.append((self.material, float(error), found[0][2]))
        return found

    def commit(self) -> None:
        super().commit()
        for fibres in self.fibres:
            fibres.commit()

    def state(self) -> State:
        return {**super().state(), "fibres": numbered_states(self.fibres)}

    def restore(self, state: State) -> None:
        super().restore(state)
        restore_numbered(self.fibres, state["fibres"])


def _inverses(matrices: Floats) -> Floats:
    """From resultants to the plane stress distribution. Bars leave its gradients open: at one level they are 0."""
    sizes = np.sqrt(np.einsum("kii->ki", matrices))
    scales = np.divide(1, sizes, out=np.zeros_like(sizes), where=sizes > 1e-9 * sizes.max(1, keepdims=True))
    scales = scales[:, :, None] * scales[:, None]
    scaled = matrices * scales
    direct = 3 if matrices.shape[1] == 6 else 1
    membrane_inverse = np.zeros_like(scaled)
    membrane_inverse[:, :direct, :direct] = np.linalg.pinv(scaled[:, :direct, :direct], _RANK_TOLERANCE, hermitian=True)
    sufficient = np.abs(scaled @ membrane_inverse @ scaled - scaled).max((1, 2), keepdims=True) < _RANK_TOLERANCE
    return np.where(sufficient, membrane_inverse, np.linalg.pinv(scaled, _RANK_TOLERANCE, hermitian=True)) * scales


@kernel
def _trial_stresses(
    active_ids: Indices, points: Indices, levers: Floats, elasticity: Floats, moduli: Floats, increments: Floats,
    relaxed_stress: Floats, stress: Floats,
) -> None:  # fmt: skip
    for index in prange(len(active_ids)):
        f = active_ids[index]
        p = points[f]
        if stress.shape[1] == 1:
            strain = 0.0
            for k in range(levers.shape[1]):
                strain += levers[f, k] * increments[p, k]
            stress[f, 0] = relaxed_stress[f, 0] + moduli[f] * strain
        else:
            x = moduli[f] * (increments[p, 0] + levers[f, 1] * increments[p, 3])
            y = moduli[f] * (increments[p, 1] + levers[f, 1] * increments[p, 4])
            xy = moduli[f] * (increments[p, 2] + levers[f, 1] * increments[p, 5])
            stress[f, 0] = relaxed_stress[f, 0] + elasticity[0, 0] * x + elasticity[0, 1] * y
            stress[f, 1] = relaxed_stress[f, 1] + elasticity[1, 0] * x + elasticity[1, 1] * y
            stress[f, 2] = relaxed_stress[f, 2] + elasticity[2, 2] * xy


@sparse_kernel
def _integrate(
    active_ids: Indices, starts: Indices, levers: Floats, areas: Floats, stress: Floats, tangent: Floats,
    forces: Floats, tangents: Floats, terms: Count, components: Count,
) -> None:  # fmt: skip
    count = len(components)
    size = len(terms) * count
    force = stack(6)
    stiffness = stack((6, 6))
    for index in prange(len(active_ids)):
        p = np.uint64(active_ids[index])
        for i in range(size):
            force[i] = forces[p, i]
            for j in range(size):
                stiffness[i, j] = tangents[p, i, j]
        for f in range(np.uint64(starts[p]), np.uint64(starts[p + 1])):
            if areas[f] != 0:
                for t in range(len(terms)):
                    weight = areas[f] * levers[f, t]
                    for c in range(count):
                        force[t * count + c] += weight * stress[f, c]
                        for u in range(len(terms)):
                            for d in range(count):
                                stiffness[t * count + c, u * count + d] += weight * levers[f, u] * tangent[f, c, d]
        for i in range(size):
            forces[p, i] = force[i]
            for j in range(size):
                tangents[p, i, j] = stiffness[i, j]


@kernel
def _equivalent_plane(
    active_ids: Indices, kinds: Indices, inverses: Floats, forces: Floats, stress: Floats, change: Floats
) -> None:
    for index in prange(len(active_ids)):
        p = active_ids[index]
        for i in range(forces.shape[1]):
            total = 0.0
            for j in range(forces.shape[1]):
                total += inverses[kinds[p], i, j] * forces[p, j]
            change[p, i] = total - stress[p, i]


@kernel
def _add_tangents(active_ids: Indices, points: Indices, tangents: Floats, out: Floats) -> None:
    for index in prange(len(active_ids)):
        p = active_ids[index]
        for i in range(out.shape[1]):
            for j in range(out.shape[1]):
                out[points[p], i, j] += tangents[p, i, j]
