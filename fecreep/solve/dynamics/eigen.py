"""The lowest eigenvalues of K x = λ M x, from products with the inverse of K. M may be singular."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from fecreep.core.arrays import Floats
from fecreep.core.errors import AnalysisError

_DENSE_LIMIT = 100  # up to this many unknowns with mass, a dense solver is used
_TOLERANCE = 1e-5  # of the residuals; the error of the eigenvalues is about its square
_SCREENING_TOLERANCE = 3e-2  # the same, in a search that only looks for a lower value
_MASSLESS = 1e-13  # relative to the largest, a value of 1 / λ this small is round-off
_SCREENING_MARGIN = 2  # a problem is skipped if its rough lowest λ is this many times the highest one wanted
_REPEATED = 1e-6  # relative: eigenvalues this close count as equal

Inverse = Callable[[Floats], Floats]


def lowest_among(problems: list[tuple[Inverse, csr_array]], count: int) -> list[tuple[float, int, Floats]]:
    """The lowest λ of uncoupled problems, each with the number of its problem and its vector.

    Most often they all belong to the softest one, such as the bending of a slab, and a short search rules out the rest.
    """
    weights = [mass.diagonal() for _, mass in problems]
    flexibility = {
        k: problems[k][0](diagonal) @ diagonal / diagonal.sum() for k, diagonal in enumerate(weights) if diagonal.any()
    }
    modes: list[tuple[float, int, Floats]] = []
    for k in sorted(flexibility, key=lambda k: -flexibility[k]):
        screen = len(modes) == count and np.count_nonzero(weights[k]) > max(_DENSE_LIMIT, 6 * count)
        if screen and _lanczos(*problems[k], 1, _SCREENING_TOLERANCE, 0)[0][0] > _SCREENING_MARGIN * modes[-1][0]:
            continue
        values, vectors = lowest(*problems[k], count)
        modes += [(value, k, vector) for value, vector in zip(values, vectors.T, strict=True)]
        modes = sorted(modes, key=lambda mode: mode[0])[:count]
    return [mode for mode in modes if _MASSLESS * mode[0] < modes[0][0]]


def lowest(inverse: Inverse, mass: csr_array, count: int) -> tuple[Floats, Floats]:
    """λ in ascending order, and the vectors in columns, with xᵀ M x = 1. There may be fewer than `count`."""
    with_mass = np.flatnonzero(mass.diagonal() > 0)
    if len(with_mass) <= max(_DENSE_LIMIT, 6 * count):
        return _dense(inverse, mass, with_mass, count)
    values, vectors = _lanczos(inverse, mass, count, _TOLERANCE, 0)
    # The Lanczos method may miss a copy of a repeated eigenvalue. A short search of the deflated problem finds it.
    for seed in range(1, count + 1):
        loads = mass @ vectors

        def deflated(x: Floats, found: Floats = vectors, loads: Floats = loads) -> Floats:
            displacements = inverse(x - loads @ (x @ found))
            return displacements - found @ (displacements @ loads)

        if _lanczos(deflated, mass, 1, _SCREENING_TOLERANCE, seed)[0][0] >= values[-1] * (1 - _REPEATED):
            break
        more = _lanczos(deflated, mass, min(seed, 4), _TOLERANCE, seed)
        values = np.append(values, more[0])
        vectors = np.hstack([vectors, more[1]])
        order = np.argsort(values)[:count]
        values = values[order]
        vectors = vectors[:, order]
    return values, vectors


def _lanczos(inverse: Inverse, mass: csr_array, count: int, tolerance: float, seed: int) -> tuple[Floats, Floats]:
    operator = LinearOperator(mass.shape, inverse, dtype=float)
    start = np.random.default_rng(seed).normal(size=mass.shape[0])
    lanczos_vectors = count + max(count + 1, 11)
    try:  # with a shift, ARPACK takes only the shape of its first argument
        values, vectors = eigsh(
            operator, count, mass, sigma=0, OPinv=operator, v0=start, ncv=lanczos_vectors, tol=tolerance
        )
    except ArpackError:
        raise AnalysisError("the search for the modes does not converge. Ask for another number of them.") from None
    order = np.argsort(np.abs(values))
    return np.abs(values[order]), vectors[:, order]


def _dense(inverse: Inverse, mass: csr_array, with_mass: np.ndarray, count: int) -> tuple[Floats, Floats]:
    """With M = B Bᵀ, the values 1 / λ are those of Bᵀ K⁻¹ B."""
    block = mass[with_mass][:, with_mass].toarray()
    scales = np.sqrt(block.diagonal())
    mass_values, directions = np.linalg.eigh(block / np.outer(scales, scales))
    roots = (scales[:, None] * directions * np.sqrt(np.abs(mass_values)))[:, mass_values > 1e-12]

    def solve(forces: Floats) -> Floats:
        loads = np.zeros(mass.shape[0])
        loads[with_mass] = forces
        return inverse(loads)

    flexibility, coefficients = np.linalg.eigh(np.array([solve(root)[with_mass] for root in roots.T]) @ roots)
    order = [k for k in np.argsort(-flexibility)[:count] if flexibility[k] > _MASSLESS * flexibility[-1]]
    return 1 / flexibility[order], np.array([solve(roots @ coefficients[:, k]) / flexibility[k] for k in order]).T
