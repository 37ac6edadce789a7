"""The least eigenvalues of K x = λ M x, from products with the inverse of K. M may be singular."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from fecreep.core.arrays import Floats
from fecreep.core.errors import AnalysisError

_DENSE = 100  # unknowns with mass
_ACCURACY = 1e-5  # of the residuals; the values have about its square
_ROUGH = 3e-2  # the same, in a search that only looks for a lower value
_MASSLESS = 1e-13  # beside the largest, a value of 1 / λ this small is rounding

Inverse = Callable[[Floats], Floats]


def lowest_among(problems: list[tuple[Inverse, csr_array]], count: int) -> list[tuple[float, int, Floats]]:
    """The least λ of separate problems, each with the number of its problem and its vector.

    Most often they all belong to the softest one, such as the bending of a slab, and a short search rules out the rest.
    """
    weights = [mass.diagonal() for _, mass in problems]
    softness = {k: problems[k][0](own) @ own / own.sum() for k, own in enumerate(weights) if own.any()}
    found: list[tuple[float, int, Floats]] = []
    for k in sorted(softness, key=lambda k: -softness[k]):
        short = len(found) == count and np.count_nonzero(weights[k]) > max(_DENSE, 6 * count)
        if short and _lanczos(*problems[k], 1, _ROUGH, 0)[0][0] > 2 * found[-1][0]:
            continue
        values, vectors = lowest(*problems[k], count)
        found += [(value, k, vector) for value, vector in zip(values, vectors.T, strict=True)]
        found = sorted(found, key=lambda mode: mode[0])[:count]
    return [mode for mode in found if _MASSLESS * mode[0] < found[0][0]]


def lowest(inverse: Inverse, mass: csr_array, count: int) -> tuple[Floats, Floats]:
    """λ from the least up, and the vectors in columns, with xᵀ M x = 1. There may be fewer than `count`."""
    heavy = np.flatnonzero(mass.diagonal() > 0)
    if len(heavy) <= max(_DENSE, 6 * count):
        return _dense(inverse, mass, heavy, count)
    values, vectors = _lanczos(inverse, mass, count, _ACCURACY, 0)
    # Lanczos's method may miss a copy of a repeated value. A short search among all other shapes would find it.
    for seed in range(1, count + 1):
        loads = mass @ vectors

        def others(x: Floats, found: Floats = vectors, loads: Floats = loads) -> Floats:
            moves = inverse(x - loads @ (x @ found))
            return moves - found @ (moves @ loads)

        if _lanczos(others, mass, 1, _ROUGH, seed)[0][0] >= values[-1] * (1 - 1e-6):
            break
        more = _lanczos(others, mass, min(seed, 4), _ACCURACY, seed)
        values = np.append(values, more[0])
        vectors = np.hstack([vectors, more[1]])
        order = np.argsort(values)[:count]
        values = values[order]
        vectors = vectors[:, order]
    return values, vectors


def _lanczos(inverse: Inverse, mass: csr_array, count: int, tolerance: float, seed: int) -> tuple[Floats, Floats]:
    operator = LinearOperator(mass.shape, inverse, dtype=float)
    start = np.random.default_rng(seed).normal(size=mass.shape[0])
    room = count + max(count + 1, 11)
    try:  # with a shift, ARPACK takes only the shape of its first argument
        values, vectors = eigsh(operator, count, mass, sigma=0, OPinv=operator, v0=start, ncv=room, tol=tolerance)
    except ArpackError:
        raise AnalysisError("the search for the modes does not converge. Ask for another number of them.") from None
    order = np.argsort(np.abs(values))
    return np.abs(values[order]), vectors[:, order]


def _dense(inverse: Inverse, mass: csr_array, heavy: np.ndarray, count: int) -> tuple[Floats, Floats]:
    """With M = B Bᵀ, the values 1 / λ are those of Bᵀ K⁻¹ B."""
    own = mass[heavy][:, heavy].toarray()
    scales = np.sqrt(own.diagonal())
    sizes, directions = np.linalg.eigh(own / np.outer(scales, scales))
    roots = (scales[:, None] * directions * np.sqrt(np.abs(sizes)))[:, sizes > 1e-12]

    def under(forces: Floats) -> Floats:
        loads = np.zeros(mass.shape[0])
        loads[heavy] = forces
        return inverse(loads)

    softness, mixtures = np.linalg.eigh(np.array([under(root)[heavy] for root in roots.T]) @ roots)
    order = [k for k in np.argsort(-softness)[:count] if softness[k] > _MASSLESS * softness[-1]]
    return 1 / softness[order], np.array([under(roots @ mixtures[:, k]) / softness[k] for k in order]).T
