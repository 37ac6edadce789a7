"""Finite rotations, and the displaced state of the nodes."""

from dataclasses import dataclass

import numpy as np

from fecreep.schema.arrays import Floats
from fecreep.schema.state import State, copy_into


def skew(vectors: Floats) -> Floats:
    """The matrices [a] with [a] b = a × b."""
    matrices = np.zeros((*vectors.shape, 3))
    matrices[..., [2, 0, 1], [1, 2, 0]], matrices[..., [1, 2, 0], [2, 0, 1]] = vectors, -vectors
    return matrices


def axial(matrices: Floats) -> Floats:
    """Σ a × b, from the matrices Σ a ⊗ b."""
    return matrices[..., [1, 2, 0], [2, 0, 1]] - matrices[..., [2, 0, 1], [1, 2, 0]]


def turning_hessian(matrices: Floats) -> Floats:
    """The second derivative of a · b when one of the two turns, from the matrices a ⊗ b."""
    return (matrices + matrices.swapaxes(-1, -2)) / 2 - np.einsum("...ii->...", matrices)[..., None, None] * np.eye(3)


def exponential(vectors: Floats) -> Floats:
    """Rotation matrices from rotation vectors, by Rodrigues's formula."""
    spins, turns = skew(vectors), np.sqrt((vectors**2).sum(-1))[..., None, None] / np.pi
    return np.eye(3) + np.sinc(turns) * spins + np.sinc(turns / 2) ** 2 / 2 * spins @ spins


def logarithm(matrices: Floats, near: Floats) -> Floats:
    """The rotation vectors that are nearest to `near`: they go on counting past half a turn."""
    from scipy.spatial.transform import Rotation

    vectors = Rotation.from_matrix(matrices).as_rotvec()
    angles, wanted = (np.linalg.norm(v, axis=1, keepdims=True) for v in (vectors, near))
    axes = np.where(angles > 1e-9, vectors / np.maximum(angles, 1e-300), near / np.maximum(wanted, 1e-300))
    return vectors + axes * 2 * np.pi * np.round(((near * axes).sum(1, keepdims=True) - angles) / (2 * np.pi))


@dataclass(frozen=True)
class Pose:
    """The displacements (nodes, 6) at the start of a step, their increment on trial, and finite rotations if any."""

    start: Floats
    increment: Floats
    rotations: Floats | None = None

    @property
    def displacements(self) -> Floats:
        return self.start + self.increment

    def moved(self, correction: Floats) -> "Pose":
        """With finite rotations, the last three columns are spins about the global axes."""
        increment = self.increment + correction
        if self.rotations is None or not correction[:, 3:].any():
            return Pose(self.start, increment, self.rotations)
        rotations = exponential(correction[:, 3:]) @ self.rotations
        increment[:, 3:] = logarithm(rotations, self.start[:, 3:] + increment[:, 3:]) - self.start[:, 3:]
        return Pose(self.start, increment, rotations)

    def settled(self) -> "Pose":
        """As the start of the next step."""
        return Pose(self.displacements, np.zeros_like(self.start), self.rotations)

    def state(self) -> State:
        return {"start": self.start} if self.rotations is None else {"start": self.start, "rotations": self.rotations}

    def restore(self, state: State) -> None:
        copy_into(self.start, state["start"])
        if self.rotations is not None:
            copy_into(self.rotations, state["rotations"])
