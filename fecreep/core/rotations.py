"""Finite rotations."""

import numpy as np

from fecreep.core.arrays import Floats


def skew(vectors: Floats) -> Floats:
    """The matrices [a] with [a] b = a × b."""
    matrices = np.zeros((*vectors.shape, 3))
    matrices[..., [2, 0, 1], [1, 2, 0]] = vectors
    matrices[..., [1, 2, 0], [2, 0, 1]] = -vectors
    return matrices


def axial(matrices: Floats) -> Floats:
    """Σ a × b, from the matrices Σ a ⊗ b."""
    return matrices[..., [1, 2, 0], [2, 0, 1]] - matrices[..., [2, 0, 1], [1, 2, 0]]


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
