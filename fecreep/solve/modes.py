"""Critical load factors and buckling modes of a committed state."""

from functools import partial

import numpy as np
from scipy.linalg import eigh
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from fecreep.assembly.stiffness import Stiffness
from fecreep.core.arrays import Floats
from fecreep.core.errors import AnalysisError
from fecreep.solve.linear.factors import Factor
from fecreep.solve.linear.solver import LinearSolver, Singular
from fecreep.structure.stability import buckling_stiffness
from fecreep.structure.structure import Structure

_DENSE = 200  # up to so many unknowns all eigenvalues are found
_NO_BUCKLING = 1e-9  # beside the factor of the reversed loads, an inverse factor this small is rounding
_ROUNDING = 1e-14  # and so is this one, as in a beam whose axial force is the noise of an iteration
_SHIFTS = (0.0, *0.1 ** np.arange(1, 7))  # load factors, of which the first with a definite stiffness is taken
_POWER_ITERATIONS = 4  # only the order of the largest eigenvalue is needed
_TOLERANCE = 1e-10  # of ARPACK
_EXTRA_VECTORS = 40  # of Lanczos's method, since the factors of plates and shells lie close together
_MAX_RESTARTS = 300
_PURE_TWIST = 1e-7  # a mode whose displacements are below this share of its rotations times the size


def normalised(mode: Floats, size: float) -> Floats:
    """Scaled so that its largest displacement is 1, and mainly along a positive axis. A pure twist has a unit angle."""
    twists = not np.abs(mode[:, :3]).max() > _PURE_TWIST * size * np.abs(mode[:, 3:]).max()
    main = mode[:, 3:] if twists else mode[:, :3]
    first = np.flatnonzero(np.abs(main) >= (1 - 1e-6) * np.abs(main).max())[0]  # so that rounding chooses no sign
    return mode / (np.linalg.norm(main, axis=1).max() * np.sign(main.flat[first])) + 0.0


def largest_dof(mode: Floats) -> tuple[int, int]:
    """The node and the component of a normalised mode's largest displacement, or of a pure twist's largest angle."""
    first = 0 if np.abs(mode[:, :3]).max() > 0.5 else 3
    node, component = divmod(int(np.abs(mode[:, first : first + 3]).argmax()), 3)
    return node, first + component


def buckling_modes(
    structure: Structure, factor: Factor, time: float, horizon: float, count: int
) -> tuple[Floats, Floats]:
    """The least positive λ of (K + λ Kσ) x = 0, and the modes (count, nodes, 6). There may be fewer, or none.

    K has the moduli 1 / J(horizon, time), and Kσ the present forces.
    """
    structure.hold(time)
    material, geometric = buckling_stiffness(structure, time, horizon)
    dofs = structure.dofs
    if not dofs.size:
        return np.zeros(0), np.zeros((0, *dofs.shape))
    solver = LinearSolver(factor, 0.0)
    solver.reset(dofs, 1)
    # Cables and the like are stiff only by their forces. So the problem is shifted to a share of those: the
    # eigenvalues of -Kσ x = μ (K + shift · Kσ) x are μ = 1 / (λ - shift).
    for shift in _SHIFTS:
        shifted = Stiffness(material.terms + [(shift * weight, term) for weight, term in geometric.terms if shift])
        try:
            solver.factorise(shifted)
            break
        except Singular:
            continue
    else:
        raise AnalysisError(f"at time {time:g} the structure has no stiffness of its own, so it has no buckling load.")

    operator = partial(LinearOperator, (dofs.size, dofs.size), dtype=float)
    values, vectors = _greatest_eigenvalues(
        operator(lambda x: -dofs.reduce(geometric.times(dofs.expand(x)))),
        operator(lambda x: dofs.reduce(shifted.times(dofs.expand(x)))),
        operator(lambda x: solver.substitute(dofs.scatter(x))[dofs.unknown]),
        count,
    )
    modes = [normalised(dofs.expand(vector), structure.mesh.size) for vector in vectors.T]
    return shift + 1 / values, np.array(modes).reshape(-1, *dofs.shape)


def _greatest_eigenvalues(
    a: LinearOperator, b: LinearOperator, inverse: LinearOperator, count: int
) -> tuple[Floats, Floats]:
    """The positive μ of A x = μ B x from the greatest down, and their vectors in columns."""
    size = a.shape[0]
    vector = np.random.default_rng(0).normal(size=size)
    for _ in range(_POWER_ITERATIONS):
        vector = inverse @ (a @ (vector / np.linalg.norm(vector)))
        if not (largest := float(np.linalg.norm(vector))):  # of either sign
            return np.zeros(0), np.zeros((size, 0))
    if size <= max(_DENSE, 3 * count):
        values, vectors = eigh(a @ np.eye(size), b @ np.eye(size))
    else:
        try:  # adding B keeps ARPACK's relative test meaningful for the many μ that are zero
            values, vectors = eigsh(
                a * (1 / largest) + b,
                count + 2,
                b,
                Minv=inverse,
                which="LA",
                v0=np.random.default_rng(1).normal(size=size),
                tol=_TOLERANCE,
                ncv=min(size, 2 * count + _EXTRA_VECTORS),
                maxiter=_MAX_RESTARTS,
            )
        except ArpackNoConvergence as unfinished:
            values = unfinished.eigenvalues
            vectors = unfinished.eigenvectors
        values = (values - 1) * largest
    order = [k for k in np.argsort(-values)[:count] if values[k] > max(_NO_BUCKLING * largest, _ROUNDING)]
    return values[order], vectors[:, order]
