"""Natural frequencies and modes, and whether the mesh is fine enough for them."""

from functools import partial

import numpy as np
from scipy.sparse import diags_array

from fecreep.assembly.dofs import DofMap
from fecreep.core.arrays import Floats
from fecreep.core.errors import ModelError, warn
from fecreep.solve.dynamics.eigen import lowest_among
from fecreep.solve.dynamics.linearised import Flexibility, LinearisedState
from fecreep.solve.dynamics.mass import gravity, mass_matrix
from fecreep.solve.modes import largest_dof, normalised
from fecreep.structure.mechanisms import mechanism_error

_COARSE = 0.02  # the error of a frequency that earns a warning
_ARTIFICIAL = 0.01  # a mode with this share of its energy in the springs of zero-stiffness directions is a mechanism


def _reduced(dofs: DofMap, flexibility: Flexibility, loads: Floats) -> Floats:
    return flexibility(dofs.scatter(loads))[dofs.unknown]


class Vibration:
    """`omegas` are in rad/s. `shapes` (modes, nodes, 6) have a unit modal mass. They may be `all` that there are."""

    def __init__(self, state: LinearisedState, count: int) -> None:
        self._state = state
        self._mass = mass = mass_matrix(state)
        structure = state.structure
        with_mass = np.count_nonzero(
            structure.dofs.reduce_matrix(diags_array(mass.diagonal(), format="csr")).diagonal()
        )
        if not with_mass:
            remedy = "Give unit_weight to what stands then, or add [masses] at nodes that are free."
            remedy += "".join(component.massless_hint for component in state.components)
            raise ModelError(f"dynamics: at time {state.time:g} no node that can move has any mass. {remedy}")
        rows, columns = mass.nonzero()
        problems = state.uncoupled_problems(np.bincount(rows % 6 * 6 + columns % 6, minlength=36).reshape(6, 6) > 0)
        modes = lowest_among([(partial(_reduced, dofs, f), dofs.reduce_matrix(mass)) for dofs, f in problems], count)
        self.omegas = np.sqrt([value for value, *_ in modes])
        self.all = len(modes) < count or count >= with_mass
        self.shapes = np.array([problems[k][0].expand(vector) for _, k, vector in modes])
        self.momenta = np.array([mass @ shape.ravel() for shape in self.shapes]).reshape(self.shapes.shape)
        for omega, shape in zip(self.omegas, self.shapes, strict=True):
            if structure.staging.zero_stiffness.vibration_work(shape) > _ARTIFICIAL * omega**2:
                node, component = largest_dof(normalised(shape, structure.mesh.size))
                raise mechanism_error(structure, node, component, cause="has mass but no stiffness")
        self._check_mesh()

    def results(self) -> dict[str, Floats]:
        structure = self._state.structure
        acceleration = gravity(structure.context.model.units)
        translation = np.tile(np.eye(6)[0], len(self.shapes[0]))
        total = float(translation @ (self._mass @ translation))
        modes = np.array([normalised(shape, structure.mesh.size) for shape in self.shapes])
        scales = (modes * self.shapes).sum((1, 2)) / (self.shapes**2).sum((1, 2))
        return {
            "frequencies": self.omegas / (2 * np.pi),
            "modes": modes,
            "modal_weights": scales**2 * acceleration,
            "mass_shares": self.momenta[..., :3].sum(1) ** 2 / total,
            "weight": np.array(total * acceleration),
        }

    def _check_mesh(self) -> None:
        """Warn of the first mode for which each set of elements is too coarse."""
        nodal_masses = self._mass.diagonal()[::6]
        warned = set()
        for component in self._state.components:
            for number, (omega, shape) in enumerate(zip(self.omegas, self.shapes, strict=True), 1):
                for elements, error, place, advice in component.mesh_errors(omega, shape, nodal_masses):
                    if error > _COARSE and elements not in warned:
                        warned.add(elements)
                        cause = f"from mode {number} on, frequencies may be off by more than {_COARSE:.0%}"
                        warn(f"{place}: {cause}, since {advice}")
