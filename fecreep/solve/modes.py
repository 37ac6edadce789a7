"""Critical load factors and buckling modes of a structure as it stands."""

import numpy as np
from scipy.linalg import eigh
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from fecreep.assembly.stiffness import Stiffness
from fecreep.core.arrays import Floats
from fecreep.core.errors import AnalysisError
from fecreep.core.step import Step
from fecreep.solve.linear.factors import Factor
from fecreep.solve.linear.solver import LinearSolver, Singular
from fecreep.structure.structure import Structure

_DENSE = 200  # unknowns
_NO_BUCKLING = 1e-9  # beside the factor of the reversed loads, an inverse factor this small is rounding
_ROUNDING = 1e-14  # and so is this one, as in a beam whose axial force is the noise of an iteration


def normalised(mode: Floats, size: float) -> Floats:
    """Scaled so that its largest displacement is 1, and mainly along a positive axis. A pure twist has a unit angle."""
    moves = mode[:, :3]
    turns = mode[:, 3:]
    main = moves if np.abs(moves).max() > 1e-7 * size * np.abs(turns).max() else turns
    first = np.flatnonzero(np.abs(main) >= (1 - 1e-6) * np.abs(main).max())[0]
    return mode / (np.linalg.norm(main, axis=1).max() * np.sign(main.flat[first])) + 0.0


def leading(mode: Floats) -> tuple[int, int]:
    """The node and the freedom of a normalised mode's largest displacement, or of a pure twist's largest angle."""
    first = 0 if np.abs(mode[:, :3]).max() > 0.5 else 3
    node, freedom = divmod(int(np.abs(mode[:, first : first + 3]).argmax()), 3)
    return node, first + freedom


def buckling_modes(
    structure: Structure, factor: Factor, time: float, horizon: float, count: int
) -> tuple[Floats, Floats]:
    """The least positive λ of (K + λ Kσ) x = 0, and the modes (count, nodes, 6). There may be fewer, or none.

    K has the moduli 1 / J(horizon, time), and Kσ the present forces.
    """
    structure.hold(Step(time, time))
    material, stressed = structure.buckling_stiffness(time, horizon)
    free = structure.free
    solver = LinearSolver(factor, 0.0)
    size = int(free.sum())
    none = (np.zeros(0), np.zeros((0, *free.shape)))
    if not size:
        return none
    solver.reset(free, 1)
    # Cables and the like are stiff only by their forces. So the problem is posed about a share of those: the
    # eigenvalues of -Kσ x = μ (K + share · Kσ) x are μ = 1 / (λ - share).
    for share in (0.0, *0.1 ** np.arange(1, 7)):
        shifted = Stiffness(material.terms + [(share * weight, term) for weight, term in stressed.terms if share])
        try:
            solver.factorise(shifted)
            break
        except Singular:
            continue
    else:
        raise AnalysisError(f"at time {time:g} the structure has no stiffness of its own, so it has no buckling load.")

    def spread(values: Floats) -> Floats:
        full = np.zeros(free.shape)
        full[free] = values.ravel()
        return full

    actions = (lambda x: -stressed.times(x)), shifted.times, solver.substitute
    softening, stiffness, inverse = (
        LinearOperator((size, size), lambda x, f=f: f(spread(x))[free], dtype=float) for f in actions
    )
    probe = np.random.default_rng(0).normal(size=size)
    for _ in range(4):  # the size of the largest μ of either sign
        probe = inverse @ (softening @ (probe / np.linalg.norm(probe)))
        if not (largest := float(np.linalg.norm(probe))):
            return none
    if size <= max(_DENSE, 3 * count):
        values, vectors = eigh(softening @ np.eye(size), stiffness @ np.eye(size))
    else:
        try:  # the shift keeps ARPACK's relative test meaningful for the many μ that are zero
            start = np.random.default_rng(1).normal(size=size)
            lifted = softening * (1 / largest) + stiffness
            values, vectors = eigsh(
                lifted,
                count + 2,
                stiffness,
                Minv=inverse,
                which="LA",
                v0=start,
                tol=1e-10,
                ncv=min(size, 2 * count + 40),
                maxiter=300,
            )
        except ArpackNoConvergence as partly:
            values = partly.eigenvalues
            vectors = partly.eigenvectors
        values = (values - 1) * largest
    order = [k for k in np.argsort(-values)[:count] if values[k] > max(_NO_BUCKLING * largest, _ROUNDING)]
    modes = [normalised(spread(vectors[:, k]), structure.mesh.size) for k in order]
    return share + 1 / values[order], np.array(modes).reshape(-1, *free.shape)
