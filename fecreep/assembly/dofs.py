"""The map between the six degrees of freedom of every node and the unknowns: u = T q + g.

The unknowns q are a subset of the nodal displacements u. Each of the others is prescribed, or absent, or follows
from unknown and prescribed ones by a linear constraint, which is eliminated exactly.
A degree of freedom has the number 6 · node + component.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, triu, vstack

from fecreep.assembly.stiffness import Stiffness
from fecreep.assembly.triangle import UpperTriangle
from fecreep.core.arrays import Floats, Indices, Mask


class Constraint(NamedTuple):
    """In every step the increments obey u[slaves] = weights · u. A slave is the master of no other slave."""

    slaves: Indices
    weights: csr_array  # (slaves, 6 · nodes)


class DofMap:
    """Without constraints T only selects, and no matrix is built for it."""

    def __init__(self, free: Mask, fixed: Mask | None = None, constraints: Sequence[Constraint] = ()) -> None:
        """`free` (nodes, 6) marks what may move, and `fixed` what supports prescribe."""
        self.shape = free.shape
        self.fixed = np.zeros_like(free) if fixed is None else fixed
        self.unknown = free & ~self.fixed
        self.coupling: Mask = np.eye(6, dtype=bool)  # which components the constraints tie together
        self.masters = np.zeros_like(free)
        self._slaves = np.zeros_like(free)
        self._constraints = constraints
        self._ties = self._tie(constraints) if constraints else None
        self.size = int(self.unknown.sum())

    def _tie(self, constraints: Sequence[Constraint]) -> csr_array:
        """The square matrix that gives the slaves from their masters."""
        slaves = np.concatenate([constraint.slaves for constraint in constraints])
        weights = vstack([constraint.weights for constraint in constraints], format="coo")
        if len(np.unique(slaves)) < len(slaves) or np.isin(weights.col, slaves).any() or self.fixed.flat[slaves].any():
            raise ValueError("a slave is constrained twice, or is also a master, or is fixed")
        self._slaves.flat[slaves] = True
        self.masters.flat[weights.col] = True
        self.unknown &= ~self._slaves
        self.coupling[slaves[weights.row] % 6, weights.col % 6] = True
        return csr_array((weights.data, (slaves[weights.row], weights.col)), shape=(self.unknown.size,) * 2)

    def restricted(self, components: Mask) -> "DofMap":
        """With only some of the six components as unknowns. No constraint may tie them to the others."""
        return DofMap(self.unknown & components, self.fixed, self._constraints)

    def reduce(self, forces: Floats) -> Floats:
        """Tᵀ f: from nodal forces to those on the unknowns."""
        return self.on_masters(forces)[self.unknown]

    def expand(self, unknowns: Floats) -> Floats:
        """T q: from the unknowns to nodal displacements."""
        return self._with_slaves(self.scatter(unknowns))

    def scatter(self, values: Floats) -> Floats:
        """A value for each unknown in a nodal array, which is zero elsewhere."""
        nodal = np.zeros(self.shape)
        nodal[self.unknown] = values.ravel()
        return nodal

    def project(self, forces: Floats) -> Floats:
        """Tᵀ f as a nodal array. It does the same work as f on every admissible displacement."""
        return self.on_masters(forces) * self.unknown

    def on_masters(self, forces: Floats) -> Floats:
        """The forces with those of the slaves moved to their masters. Those on fixed degrees of freedom stay."""
        if self._ties is None:
            return forces
        return forces * ~self._slaves + (forces.ravel() @ self._ties).reshape(self.shape)

    def admissible(self, displacements: Floats) -> Floats:
        """T q for the unknowns of a nodal array."""
        return self._with_slaves(displacements * self.unknown)

    def prescribe(self, displacements: Floats) -> Floats:
        """g: the nodal displacements that follow from those of the fixed degrees of freedom."""
        return self._with_slaves(displacements * self.fixed)

    def reactions(self, internal: Floats, external: Floats, nodes: Indices | slice) -> Floats:
        """The forces of the rigid supports on some nodes."""
        if self._ties is None:
            return np.where(self.fixed[nodes], internal[nodes] - external[nodes], 0.0)
        return np.where(self.fixed[nodes], self.on_masters(internal - external)[nodes], 0.0)

    def reaction_nodes(self) -> Indices:
        """The nodes whose internal forces `reactions` reads."""
        needed = self.fixed
        if self._ties is not None:
            needed = needed | (abs(self._ties) @ self.fixed.ravel() > 0).reshape(self.shape)
        return np.flatnonzero(needed.any(1))

    def reduce_matrix(self, matrix: csr_array) -> csr_array:
        """Tᵀ K T of a matrix over all nodal degrees of freedom."""
        unknown = self.unknown.ravel()
        if self._ties is None:
            return matrix[unknown][:, unknown]
        transformation = (self._ties + diags_array(unknown.astype(float))).tocsc()[:, unknown]
        return csr_array(transformation.T @ matrix @ transformation)

    def triangle_assembler(self) -> "UpperTriangle | ConstrainedTriangle":
        """What turns a stiffness into the upper triangle of Tᵀ K T, for a factorisation."""
        return UpperTriangle(self.unknown) if self._ties is None else ConstrainedTriangle(self)

    def _with_slaves(self, masters: Floats) -> Floats:
        return masters if self._ties is None else masters + (self._ties @ masters.ravel()).reshape(self.shape)


class ConstrainedTriangle:
    def __init__(self, dofs: DofMap) -> None:
        self._dofs = dofs
        self._pattern = b""

    def assemble(self, stiffness: Stiffness) -> tuple[csr_array, bool]:
        """The upper triangle with its whole diagonal, and whether its pattern is new."""
        upper = triu(self._dofs.reduce_matrix(stiffness.sparse(self._dofs.shape[0])), format="coo")
        diagonal = np.arange(self._dofs.size)
        places = np.append(upper.row, diagonal).astype(np.int32), np.append(upper.col, diagonal).astype(np.int32)
        matrix = csr_array((np.append(upper.data, np.zeros(len(diagonal))), places), shape=upper.shape)
        earlier = self._pattern
        self._pattern = matrix.indptr.tobytes() + matrix.indices.tobytes()
        return matrix, self._pattern != earlier
