"""The basic deformations of beam elements from the displacements of their nodes, in each of the three geometries.

They are the chord's elongation, the angles between the chord and each end section, and the twist between the two.
"""

import numpy as np

from fecreep.assembly import transform
from fecreep.assembly.configuration import Configuration
from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.rotations import axial, skew, turning_hessian

_MAX_SINE = 0.999  # keeps the arcsine and its derivative finite


class Linear:
    """`matrices` (n, 6, 12) are the derivatives of the deformations in the last given configuration."""

    def __init__(
        self, nodes: Indices, matrices: Floats, to_ends: Floats, arms: Floats, lengths: Floats, bends: Mask
    ) -> None:
        self.nodes = nodes
        self.matrices = matrices
        self.frames = to_ends[:, :3, :3]  # the axes in which loads act on the elements
        self._to_ends = to_ends
        self._arms = arms
        self._lengths = lengths
        self._bends = bends
        self.totals = np.zeros((len(nodes), 6))
        self._start = np.zeros((len(nodes), 6))

    def deform(self, active_ids: Indices, configuration: Configuration) -> Floats:
        """The increments of the deformations since the start of the step."""
        transform.deform(active_ids, self.nodes, self.matrices, configuration.increment, self.totals)
        return self.totals

    def rebase(self, active_ids: Indices, configuration: Configuration | None) -> None:
        """Start the next step from a configuration: by default the last one."""

    def add_geometric_stiffness(self, active_ids: Indices, forces: Floats, out: Floats) -> None:
        """Add the geometric stiffness Σ q ∂²v/∂u² of the active elements."""


class _Nonlinear(Linear):
    def _update(self, active_ids: Indices, configuration: Configuration) -> None:
        raise NotImplementedError

    def deform(self, active_ids: Indices, configuration: Configuration) -> Floats:
        self._update(active_ids, configuration)
        return self.totals - self._start

    def rebase(self, active_ids: Indices, configuration: Configuration | None) -> None:
        if configuration:
            self._update(active_ids, configuration)
        self._start = self.totals.copy()


class Moderate(_Nonlinear):
    """Second-order theory: `Large` expanded to second order, with elongation left out of the lever arms."""

    def __init__(
        self, nodes: Indices, matrices: Floats, to_ends: Floats, arms: Floats, lengths: Floats, bends: Mask
    ) -> None:
        super().__init__(nodes, matrices.copy(), to_ends, arms, lengths, bends)
        self._linear_matrices = matrices
        # Elements of equal geometry share their second derivatives, which are large arrays.
        shapes = np.column_stack([to_ends.reshape(len(nodes), -1), arms, lengths])
        _, distinct, self._kind = np.unique(shapes, axis=0, return_index=True, return_inverse=True)
        matrices = matrices[distinct]
        to_ends = to_ends[distinct]
        arms = arms[distinct]
        lengths = lengths[distinct]
        # The slopes of the chord along y and z, and the rotations of both ends, from the nodal degrees of freedom.
        angles = np.zeros((len(distinct), 8, 12))
        angles[:, :2, 6:] = to_ends[:, 1:3] / lengths[:, None, None]
        angles[:, :2, :6] = -angles[:, :2, 6:]
        angles[:, 2:5, :6] = angles[:, 5:, 6:] = to_ends[:, 3:]
        forms = np.zeros((6, 8, 8))
        forms[0, 0, 0] = forms[0, 1, 1] = 0.5
        for end, (x, y, z), sign in ((0, (2, 3, 4), 1), (1, (5, 6, 7), -1)):
            forms[1 + end, x, [z, 0]] = sign / 2, -sign
            forms[3 + end, x, [y, 1]] = sign / 2, sign
        forms[5, 6, 4] = 0.5
        forms[5, 7, 3] = -0.5
        self._hessians = angles.swapaxes(1, 2)[:, None] @ (forms + forms.swapaxes(1, 2)) @ angles[:, None]
        self._hessians[:, 0] *= lengths[:, None, None]
        for first in (0, 6) if arms.any() else ():
            rotation = slice(first + 3, first + 6)
            self._hessians[:, :, rotation, rotation] += turning_hessian(
                matrices[:, :, first : first + 3, None] * arms[:, None, None]
            )

    def _update(self, active_ids: Indices, configuration: Configuration) -> None:
        forms = self._linear_matrices, self._kind.ravel(), self._hessians
        transform.deform_quadratic(
            active_ids, self.nodes, *forms, configuration.displacements, self.matrices, self.totals
        )

    def add_geometric_stiffness(self, active_ids: Indices, forces: Floats, out: Floats) -> None:
        transform.add_hessians(active_ids, self._kind.ravel(), self._hessians, forces, out)


class Large(_Nonlinear):
    """Corotational, so exact for any rigid motion (after Crisfield 1990). Rotations vary by spins about global axes.

    Each angle is the arcsine of a product of two unit vectors. Derivatives are first taken with respect to the chord
    vector and the two spins: nine variables.
    """

    def _update(self, active_ids: Indices, configuration: Configuration) -> None:
        assert configuration.rotations is not None
        axes = self._to_ends[:, :3, :3]
        lengths = self._lengths
        rotations = configuration.rotations[self.nodes]
        translations = configuration.displacements[self.nodes, :3]
        self._rotated_arms = (rotations @ self._arms[:, None, :, None])[..., 0]
        initial = lengths[:, None] * axes[:, 0]
        change = np.diff(translations + (self._rotated_arms - self._arms[:, None]), axis=1)[:, 0]
        self._chord_length = np.linalg.norm(initial + change, axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):  # a chord of zero length is reported as no convergence
            self._along = along = (initial + change) / self._chord_length[:, None]
            self._across = (np.eye(3) - along[:, :, None] * along[:, None]) / self._chord_length[:, None, None]
        triads = axes[:, None] @ rotations.swapaxes(2, 3)
        self._sides = sides = (
            triads[:, [0, 1, 0, 1], [2, 2, 1, 1]] * np.array([1, -1, 1, -1])[:, None] * self._bends[:, None, None]
        )
        # The twist's sine is the trace of a ⊗ b summed over two pairs, with a at the first end and b at the second.
        self._twist = (sides[:, 0, :, None] * -sides[:, 3, None] + sides[:, 2, :, None] * sides[:, 1, None]) / 2
        self._sines = np.column_stack([(sides @ along[:, :, None])[..., 0], np.einsum("nii->n", self._twist)])
        self._sines = self._sines.clip(-_MAX_SINE, _MAX_SINE)
        self._gradients = gradients = np.zeros((len(lengths), 6, 9))
        gradients[:, 0, :3] = along
        gradients[:, 1:5, :3] = sides @ self._across
        spins = sides @ skew(along)
        gradients[:, 1:5:2, 3:6] = spins[:, ::2]
        gradients[:, 2:5:2, 6:] = spins[:, 1::2]
        gradients[:, 5, 3:6] = axial(self._twist)
        gradients[:, 5, 6:] = -gradients[:, 5, 3:6]
        gradients[:, 1:] /= np.sqrt(1 - self._sines**2)[..., None]
        self._to_variables = to_variables = np.zeros((len(lengths), 9, 12))
        to_variables[:, :3, :3] = -np.eye(3)
        to_variables[:, :3, 3:6] = skew(self._rotated_arms[:, 0])
        to_variables[:, :3, 6:9] = np.eye(3)
        to_variables[:, :3, 9:] = -skew(self._rotated_arms[:, 1])
        to_variables[:, 3:6, 3:6] = to_variables[:, 6:, 9:] = np.eye(3)
        self.matrices = gradients @ to_variables
        elongation = ((2 * initial + change) * change).sum(1) / (self._chord_length + lengths)  # without cancellation
        self.totals = np.column_stack([elongation, np.arcsin(self._sines)])
        self.frames = _frames(along, triads, self._bends, axes)

    def add_geometric_stiffness(self, active_ids: Indices, forces: Floats, out: Floats) -> None:
        cosines = np.sqrt(1 - self._sines**2)
        along = self._along
        across = self._across
        sine_forces = forces[:, 1:] / cosines  # conjugate to the sines
        gradients = self._gradients[:, 1:]
        hessian = gradients.swapaxes(1, 2) @ ((sine_forces * self._sines)[..., None] * gradients)
        sides = (sine_forces[:, :4, None] * self._sides).reshape(-1, 2, 2, 3).sum(1)  # at each end
        both = sides.sum(1)
        mixed = (across @ both[..., None]) * along[:, None] / self._chord_length[:, None, None]
        sway = forces[:, 0] - (both * along).sum(1) / self._chord_length
        hessian[:, :3, :3] += sway[:, None, None] * across - mixed - mixed.swapaxes(1, 2)
        twist = sine_forces[:, 4, None, None] * self._twist
        for end, rotation in enumerate((slice(3, 6), slice(6, 9))):
            coupling = -across @ skew(sides[:, end])
            hessian[:, :3, rotation] += coupling
            hessian[:, rotation, :3] += coupling.swapaxes(1, 2)
            hessian[:, rotation, rotation] += turning_hessian(sides[:, end, :, None] * along[:, None] + twist)
        coupling = np.einsum("nii->n", twist)[:, None, None] * np.eye(3) - twist
        hessian[:, 3:6, 6:] += coupling.swapaxes(1, 2)
        hessian[:, 6:, 3:6] += coupling
        nodal_hessian = self._to_variables.swapaxes(1, 2) @ hessian @ self._to_variables
        # The force on the second end. Its opposite acts on the first.
        chord_force = (forces[:, None] @ self._gradients[:, :, :3])[:, 0]
        nodal_hessian[:, 3:6, 3:6] -= turning_hessian(chord_force[:, :, None] * self._rotated_arms[:, :1])
        nodal_hessian[:, 9:, 9:] += turning_hessian(chord_force[:, :, None] * self._rotated_arms[:, 1:])
        out += nodal_hessian[active_ids]


def _frames(along: Floats, triads: Floats, bends: Mask, initial: Floats) -> Floats:
    """Axes on the chord, with the mean twist of the two ends. A bar has no twist, so any axes across it serve."""
    sections = np.where(bends[:, None, None], triads.sum(1), initial)
    chord_skew = skew(along)
    y = (sections[:, 2, None] @ chord_skew - sections[:, 1, None] @ chord_skew @ chord_skew)[:, 0]
    y /= np.maximum(np.linalg.norm(y, axis=1, keepdims=True), 1e-300)
    return np.stack([along, y, (chord_skew @ y[..., None])[..., 0]], axis=1)


KINEMATICS = {"linear": Linear, "second-order": Moderate, "large": Large}
