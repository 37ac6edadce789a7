"""Finite rotations."""

import numpy as np

from fecreep.core.arrays import Floats

_NEXT = np.array([1, 2, 0])  # of each axis, in cyclic order
_LAST = np.array([2, 0, 1])


def skew(vectors: Floats) -> Floats:
    """The matrices [a] with [a] b = a × b."""
    matrices = np.zeros((*vectors.shape, 3))
    matrices[..., [2, 0, 1], [1, 2, 0]] = vectors
    matrices[..., [1, 2, 0], [2, 0, 1]] = -vectors
    return matrices


def axial(matrices: Floats) -> Floats:
    """Σ a × b, from the matrices Σ a ⊗ b."""
    return matrices[..., _NEXT, _LAST] - matrices[..., _LAST, _NEXT]


def turning_hessian(matrices: Floats) -> Floats:
    """The second derivative of a · b with respect to a rotation of one of the two, from the matrices a ⊗ b."""
    return (matrices + matrices.swapaxes(-1, -2)) / 2 - np.einsum("...ii->...", matrices)[..., None, None] * np.eye(3)


def exponential(vectors: Floats) -> Floats:
    """Rotation matrices from rotation vectors, by Rodrigues's formula."""
    spins = skew(vectors)
    half_turns = np.sqrt((vectors**2).sum(-1))[..., None, None] / np.pi
    return np.eye(3) + np.sinc(half_turns) * spins + np.sinc(half_turns / 2) ** 2 / 2 * spins @ spins


def logarithm(matrices: Floats, near: Floats) -> Floats:
    """The rotation vectors that are nearest to `near`: they continue beyond an angle of π."""
    from scipy.spatial.transform import Rotation

    vectors = Rotation.from_matrix(matrices).as_rotvec()
    angles, near_angles = (np.linalg.norm(v, axis=1, keepdims=True) for v in (vectors, near))
    axes = np.where(angles > 1e-9, vectors / np.maximum(angles, 1e-300), near / np.maximum(near_angles, 1e-300))
    return vectors + axes * 2 * np.pi * np.round(((near * axes).sum(1, keepdims=True) - angles) / (2 * np.pi))


def logarithm_jacobian(vectors: Floats) -> Floats:
    """J⁻¹ = I − ½ [θ] + η [θ]²: the change of a rotation vector θ for a unit spin."""
    spins = skew(vectors)
    return np.eye(3) - spins / 2 + _jacobian_factors(vectors)[0] * spins @ spins


def logarithm_hessian(vectors: Floats, moments: Floats) -> Floats:
    """The second derivative of m · θ by a spin: the symmetric part of ∂(J⁻ᵀ m)/∂θ · J⁻¹."""
    eta, slope = _jacobian_factors(vectors)
    outer = vectors[:, :, None] * moments[:, None]
    along = np.einsum("nii->n", outer)[:, None, None] * np.eye(3)
    doubled = np.cross(vectors, np.cross(vectors, moments))[:, :, None] * vectors[:, None]
    change = eta * (along + outer - 2 * outer.swapaxes(1, 2)) + slope * doubled - skew(moments) / 2
    whole = change @ logarithm_jacobian(vectors)
    return (whole + whole.swapaxes(1, 2)) / 2


def _jacobian_factors(vectors: Floats) -> tuple[Floats, Floats]:
    """η = (1 − φ/2 · cot φ/2) / φ² of the angle φ, and η′ / φ. Small angles take their series."""
    angles = np.linalg.norm(vectors, axis=-1)[..., None, None]
    small = angles < 0.1
    phi = np.where(small, 1.0, angles)
    eta = (1 - phi / 2 / np.tan(phi / 2)) / phi**2
    slope = (phi**2 + 4 * np.cos(phi) + phi * np.sin(phi) - 4) / (4 * phi**4 * np.sin(phi / 2) ** 2)
    series = 1 / 12 + angles**2 / 720 + angles**4 / 30240
    return np.where(small, series, eta), np.where(small, 1 / 360 + angles**2 / 7560, slope)
