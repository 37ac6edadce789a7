"""Natural frequencies and modes, and whether the mesh is fine enough for them."""

from functools import partial

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.errors import ModelError, warn
from fecreep.solve.dynamics.eigen import lowest_among
from fecreep.solve.dynamics.linearised import Flexibility, LinearisedState
from fecreep.solve.dynamics.mass import Mass
from fecreep.solve.modes import leading, normalised

_COARSE = 0.02  # the error of a frequency that earns a warning


def _spread(free: Mask, values: Floats) -> Floats:
    full = np.zeros(free.shape)
    full[free] = values.ravel()
    return full


def _within(free: Mask, flexibility: Flexibility, loads: Floats) -> Floats:
    return flexibility(_spread(free, loads))[free]


class Vibration:
    """`omegas` are in rad/s. `shapes` (modes, nodes, 6) have a unit modal mass. They may be `all` that there are."""

    def __init__(self, state: LinearisedState, count: int) -> None:
        self.state = state
        self.mass = Mass(state)
        structure = state.structure
        matrix = self.mass.matrix
        heavy = np.count_nonzero(matrix.diagonal()[structure.free.ravel()])
        if not heavy:
            remedy = "Give unit_weight to what stands then, or add [masses] at nodes that are free."
            if structure.beams and (structure.beams.sizes == 1).any():
                remedy += ' A cable vibrates between its ends only under geometry = "large".'
            raise ModelError(f"dynamics: at time {state.time:g} no node that can move has any mass. {remedy}")
        parts = state.stressed(self.mass.dof_coupling())
        modes = lowest_among(
            [(partial(_within, free, moves), matrix[free.ravel()][:, free.ravel()]) for free, moves in parts], count
        )
        self.omegas = np.sqrt([value for value, *_ in modes])
        self.all = len(modes) < count or count >= heavy
        self.shapes = np.array([_spread(parts[k][0], vector) for _, k, vector in modes])
        self.momenta = np.array([matrix @ shape.ravel() for shape in self.shapes]).reshape(self.shapes.shape)
        for omega, shape in zip(self.omegas, self.shapes, strict=True):
            if structure.idle.faint_work(shape) > 0.01 * omega**2:
                node, freedom = leading(normalised(shape, structure.mesh.size))
                raise structure.mechanism(node, freedom, cause="has mass but no stiffness")
        self._check_mesh()

    def results(self) -> dict[str, Floats]:
        matrix = self.mass.matrix
        size = self.state.structure.mesh.size
        sway = np.tile(np.eye(6)[0], len(self.shapes[0]))
        total = float(sway @ (matrix @ sway))
        modes = np.array([normalised(shape, size) for shape in self.shapes])
        scales = (modes * self.shapes).sum((1, 2)) / (self.shapes**2).sum((1, 2))
        return {
            "frequencies": self.omegas / (2 * np.pi),
            "modes": modes,
            "modal_weights": scales**2 * self.mass.gravity,
            "mass_shares": self.momenta[..., :3].sum(1) ** 2 / total,
            "weight": np.array(total * self.mass.gravity),
        }

    def _check_mesh(self) -> None:
        structure = self.state.structure
        for block in (block for block in structure.solids if len(block.active_ids)):
            shell = block is not structure.beams
            owners = (block.cells if shell else block.lines).owner[block.active_ids]  # type: ignore[union-attr]
            for number, (omega, shape) in enumerate(zip(self.omegas, self.shapes, strict=True), 1):
                errors = (
                    self._cell_errors(block.nodes[block.active_ids], shape)
                    if shell
                    else self._line_errors(omega, shape)
                )
                if errors.sum() > _COARSE:
                    kind = "shells" if shell else "members"
                    name = list(getattr(structure.mesh, kind))[np.bincount(owners, errors).argmax()]
                    warn(f"{kind}.{name}: {self._advice(name, number, omega)}")
                    break

    def _advice(self, name: str, number: int, omega: float) -> str:
        member = self.state.structure.context.model.members.get(name)
        cause = f"from mode {number} on, frequencies may be off by more than {_COARSE:.0%}"
        if member and member.type != "beam":
            remedy = 'Ask for fewer modes, or make it a beam or a cable of more divisions under geometry = "large".'
            return f"{cause}, since it would vibrate between its nodes. {remedy}"
        return f"{cause}, since its elements are too long for the waves. Give more divisions, or ask for fewer modes."

    def _line_errors(self, omega: float, shape: Floats) -> Floats:
        """What each element would yield between held nodes under its own inertia, which its static shapes lack."""
        state = self.state
        beams = self.state.structure.beams
        assert beams
        active_ids = beams.active_ids
        lengths = beams.lines.lengths[beams.active_ids, None]
        ends = (shape[beams.nodes[active_ids]] @ state.to_ends[active_ids].swapaxes(1, 2)).reshape(-1, 12, 1)
        middles = (state.shapes.at(active_ids, np.full(len(active_ids), 0.5)) @ ends)[:, :3, 0]
        own = np.einsum("nii->ni", state.flexibility[active_ids, 1])
        masses = self.mass.sections[active_ids, :1, 0]
        softness = own[:, [0, 3, 4]] * lengths**2 / 12
        softness[:, 1:] += own[:, [2, 1]] * lengths**4 / 720
        hanging = np.isin(active_ids, beams.cables.active_ids) & (beams.basic[active_ids, 0] > 0)
        softness[hanging, 1:] = lengths[hanging] ** 2 / 12 / beams.basic[active_ids[hanging], :1]
        shares = omega**2 * masses * softness / 2
        # An element that would resonate alone has modes that are missing, however little its nodes move.
        resonates = shares[:, :: 2 if state.structure.context.model.analysis.plane else 1].max(1) > 0.4
        return (shares * masses * lengths * middles**2).sum(1) + resonates

    def _cell_errors(self, nodes: Indices, shape: Floats) -> Floats:
        """A wave of k varies by (k h)² / 4 within cells of size h, and its frequency errs by about a sixth of that."""
        moves = shape[nodes, :3]
        masses = self.mass.matrix.diagonal()[::6] / np.maximum(np.bincount(nodes.ravel(), minlength=len(shape)), 1)
        return (masses[nodes] * ((moves - moves.mean(1, keepdims=True)) ** 2).sum(2)).sum(1) / 6
