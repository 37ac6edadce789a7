"""Saint-Venant torsion and flexure of one connected region of several materials, by adaptive quadratic triangles.

Each of three problems is ∇·τ + f = 0 with τ = G (∇ω + d) and no traction on the boundary:
a unit twist has d = (−z, y) and f = 0; a unit shear force along y or z has d = 0 and f = ∂σ/∂x of beam theory.
Poisson's ratio is left out of flexure, which makes the shear centre that of Trefftz (1935).
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from fecreep.core.arrays import Floats, Indices
from fecreep.sections.triangles import LAST, NEXT, Mesh, cross, refine, triangulate

TOLERANCE = 5e-4  # of the strain energy of each problem, and so of J and the shear areas
# These turn residuals into an energy error. They are calibrated on much finer meshes of many shapes.
INSIDE_SCALE = 0.004
JUMP_SCALE = 0.08
MAX_TRIANGLES = 200_000
MAX_REFINEMENTS = 80
_MIN_TRIANGLES = 60  # the mesh is refined to this count before the first solution
_MARKED_FRACTION = 0.8  # of the estimated error: the bulk parameter of Dörfler marking

# ∫ λi λj dA / A for the linear functions λ, and ∫ Ni λj dA / A for the quadratic ones (corners, then sides).
LINEAR = (1 + np.eye(3)) / 12
MIXED = np.vstack([3 * np.eye(3) - 1, 8 - 4 * np.eye(3)]) / 60


def solve_region(polygons: list[list[Floats]], moduli: Floats, shear_moduli: Floats) -> tuple[Floats, Floats, Floats]:
    """The shear centre, and each polygon's share of the shear areas (n, 2, 2) and of J, by its strain energy."""
    mesh = triangulate(polygons)
    origin = mesh.points.mean(axis=0)
    size = np.ptp(mesh.points, axis=0).max()
    mesh = mesh._replace(points=(mesh.points - origin) / size)
    while len(mesh.triangles) < _MIN_TRIANGLES:
        lengths = np.linalg.norm(mesh.side_vectors(), axis=2)
        mesh = refine(mesh, lengths > 0.6 * lengths.max())
    moduli = moduli / moduli.max()
    shear_moduli = shear_moduli / shear_moduli.max()
    for _ in range(MAX_REFINEMENTS):
        field = _Field(mesh, moduli[mesh.owners], shear_moduli[mesh.owners])
        errors = field.errors()
        if errors.sum(axis=0).max() < TOLERANCE:
            energies = np.zeros((len(polygons), 3, 3))
            np.add.at(energies, mesh.owners, field.energies)
            stiffness = np.linalg.inv(energies[:, 1:, 1:].sum(axis=0))
            areas = stiffness @ energies[:, 1:, 1:] @ stiffness / shear_moduli[:, None, None]
            return origin + size * field.centre(), size**2 * areas, size**4 * energies[:, 0, 0] / shear_moduli
        if len(mesh.triangles) > MAX_TRIANGLES or not np.isfinite(errors).all():
            break
        # Bisect the fewest triangles that hold most of the error (Dörfler 1996), across their longer sides.
        error = errors.sum(axis=1)
        descending = np.sort(error)[::-1]
        worst = error >= descending[np.searchsorted(np.cumsum(descending), _MARKED_FRACTION * error.sum())]
        lengths = np.linalg.norm(mesh.side_vectors(), axis=2)
        mesh = refine(mesh, worst[:, None] & (lengths > 0.5 * lengths.max(axis=1, keepdims=True)))
    raise ValueError(
        "the torsion of this shape does not converge, as a wall or a neck is extremely thin. "
        "Simplify the outline, or give the section as a 'general' part."
    )


class _Field:
    """The three solutions on one mesh. Fields are linear in a triangle and are stored at its corners."""

    def __init__(self, mesh: Mesh, moduli: Floats, shear_moduli: Floats) -> None:
        self.mesh = mesh
        self.shear_moduli = shear_moduli
        self.twins = mesh.twins()
        self.areas = mesh.areas()
        sides = mesh.side_vectors()
        self.normals = np.stack([sides[..., 1], -sides[..., 0]], axis=2)  # outward, as long as their sides
        self.gradients = -self.normals / (2 * self.areas[:, None, None])  # ∇λ
        corners = mesh.points[mesh.triangles]
        weights = moduli * self.areas
        self.centroid = weights @ corners.mean(axis=1) / weights.sum()
        self.arms = corners - self.centroid
        bending = np.tensordot(weights[:, None, None] * self.arms, LINEAR @ self.arms, ([0, 1], [0, 1]))
        self.sources = np.zeros((len(corners), 3, 3))  # triangle, corner, problem
        self.sources[..., 1:] = moduli[:, None, None] * self.arms @ np.linalg.inv(bending)
        self.stresses = self._solve()  # triangle, corner, direction, problem
        self.energies = _products(self.stresses, self.stresses) * (self.areas / shear_moduli)[:, None, None]

    def _solve(self) -> Floats:
        count = len(self.areas)
        gradients = np.zeros((count, 3, 2, 6))  # of λi (2λi − 1) and of 4 λj λk, at each corner
        for i, j, k in zip(range(3), NEXT, LAST, strict=True):
            gradients[:, :, :, i] = -self.gradients[:, None, i]
            gradients[:, i, :, i] = 3 * self.gradients[:, i]
            gradients[:, j, :, 3 + i] = 4 * self.gradients[:, k]
            gradients[:, k, :, 3 + i] = 4 * self.gradients[:, j]
        twist = np.zeros((count, 3, 2, 3))
        twist[:, :, 0, 0] = -self.arms[..., 1]
        twist[:, :, 1, 0] = self.arms[..., 0]
        weights = (self.shear_moduli * self.areas)[:, None, None]
        loads = self.areas[:, None, None] * (MIXED @ self.sources) - weights * _products(gradients, twist)
        nodes = self._nodes()
        indices = np.repeat(nodes, 6, axis=1).ravel(), np.tile(nodes, 6).ravel()
        matrix = coo_array(((weights * _products(gradients, gradients)).ravel(), indices)).tocsc()
        rhs = np.column_stack([np.bincount(nodes.ravel(), loads[..., k].ravel()) for k in range(3)])
        warping = np.zeros_like(rhs)  # unique up to a constant, so the first node is fixed
        options = {"SymmetricMode": True}
        factor = splu(matrix[1:, 1:], permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)
        warping[1:] = factor.solve(rhs[1:])
        return self.shear_moduli[:, None, None, None] * (gradients @ warping[nodes][:, None] + twist)

    def _nodes(self) -> Indices:
        """Six nodes per triangle, joined only across common sides: a point contact carries no stress."""
        s, i = np.divmod(self.twins[0], 3)
        t, j = np.divmod(self.twins[1], 3)
        first_nodes = np.concatenate([6 * s + (i + 1) % 3, 6 * s + (i + 2) % 3, 6 * s + 3 + i])
        second_nodes = np.concatenate([6 * t + (j + 2) % 3, 6 * t + (j + 1) % 3, 6 * t + 3 + j])
        links = coo_array((np.ones(len(first_nodes)), (first_nodes, second_nodes)), shape=(6 * len(self.areas),) * 2)
        return connected_components(links.tocsr(), directed=False)[1].reshape(-1, 6)

    def centre(self) -> Floats:
        """Where the resultants of the two unit shear forces meet."""
        arms = self.areas[:, None, None] * (LINEAR @ self.arms)
        along_y, along_z = (cross(arms, self.stresses[..., k]).sum() for k in (1, 2))
        return self.centroid + (along_z, -along_y)

    def errors(self) -> Floats:
        """Each triangle's contribution to the relative error of each energy, from its equilibrium residual.

        The residual estimate of Babuška and Rheinboldt (1978): h² ‖∇·τ + f‖² inside, and h ‖jump of τ·n‖² on sides.
        """
        residuals = np.einsum("tcd,tcdp->tp", self.gradients, self.stresses)[:, None] + self.sources
        weights = (self.normals**2).sum(axis=2).max(axis=1) * self.areas / self.shear_moduli
        inside = weights[:, None] * (residuals * (LINEAR @ residuals)).sum(axis=1)
        start, end = (
            np.einsum("tsd,tsdp->tsp", self.normals, self.stresses[:, corner]).reshape(-1, 3) for corner in (NEXT, LAST)
        )
        first, second = self.twins
        start[first], end[first] = start[first] + end[second], end[first] + start[second]
        start[second], end[second] = end[first], start[first]
        stiffness = np.repeat(self.shear_moduli, 3)
        stiffness[first] = stiffness[second] = stiffness[first] + stiffness[second]
        jumps = (start * start + start * end + end * end) / (3 * stiffness[:, None])
        errors = INSIDE_SCALE * inside + JUMP_SCALE * jumps.reshape(-1, 3, 3).sum(axis=1)
        return errors / self.energies.sum(axis=0).diagonal()


def _products(a: Floats, b: Floats) -> Floats:
    """The mean over each triangle of a_i · b_j, for linear vector fields given as (triangle, corner, direction, i)."""
    count = len(a)
    weighted = (LINEAR @ b.reshape(count, 3, -1)).reshape(count, 6, -1)
    return a.reshape(count, 6, -1).transpose(0, 2, 1) @ weighted
