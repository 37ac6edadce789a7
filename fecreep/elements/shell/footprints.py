"""The ties between the end section of a member and the nodes of a shell that it covers.

Movements out of the shell's plane are tied node by node. Those in it are tied as weighted means, which pass the
member's forces on but leave the shell free to stretch, so its shrinkage and prestress are not restrained.
"""

from collections.abc import Container

import numpy as np
from scipy.sparse import block_diag, coo_array, csr_array

from fecreep.assembly.constraint import Constraint
from fecreep.assembly.node_pairs import NodePairs
from fecreep.core.arrays import Floats
from fecreep.mesh.mesh import Footprint, Mesh
from fecreep.preprocess.context import ModelContext

_COLLINEAR = 1e-3  # of the greater second moment of some nodes: if the other is less, they are in a line
_PARALLEL = 0.999  # the cosine between two normals that are the same
_ROUNDING = 1e-12  # a smaller weight is dropped, which keeps bending and stretching apart


Covers = frozenset[frozenset[int]]  # the nodes of each footprint that keeps an area of a shell from bending


class Footprints:
    """Those of the present stage."""

    def __init__(self, context: ModelContext) -> None:
        self._context = context
        self._mesh = context.mesh
        self._known_rows: dict[tuple, coo_array] = context.cached("rows of footprints", dict)
        self.restage(())

    def restage(self, active_names: Container[str]) -> None:
        active = _active_footprints(self._mesh, active_names)
        self.constraints = [self._constraint(active, active_names)] if active else []
        covers: dict[str, set[frozenset[int]]] = {}
        for footprint in (each for each in self._mesh.footprints if not each.at_edge):
            for shell, nodes in footprint.shells.items():
                # An absent shell has no results, so it may have the covers that it will most likely need.
                if footprint.member in active_names or shell not in active_names:
                    covers.setdefault(shell, set()).add(frozenset(nodes))
        self._covers = {shell: frozenset(own) for shell, own in covers.items()}

    def covers(self, shell: str) -> Covers:
        return self._covers.get(shell, frozenset())

    def _constraint(self, footprints: list[Footprint], active_names: Container[str]) -> Constraint:
        mesh = self._mesh
        model = self._context.model
        diaphragms = [
            (normal, set(mesh.select(body.at, f"rigid.{name}.at").tolist()))
            for name, body in model.rigid.items()
            if name in active_names and (normal := body._normal()) is not None
        ]
        pairs = []
        blocks = []
        places = []
        for footprint in footprints:
            nodes = [node for node in footprint.weights if node != footprint.node]
            # A second tie of the same movements, in axes that tilt, would lock the joint under a nonlinear geometry.
            held = any(abs(footprint.axes[2, k]) > _PARALLEL and own.issuperset(nodes) for k, own in diaphragms)
            pairs += [(footprint.node, node) for node in nodes]
            blocks.append(self._rows(footprint, len(nodes), held))
            places += [f"members.{footprint.member}.footprint"] * blocks[-1].shape[0]
        return Constraint(NodePairs(self._context, np.array(pairs)), csr_array(block_diag(blocks)), places)

    def _rows(self, footprint: Footprint, count: int, held: bool) -> coo_array:
        """For a `count` of other nodes. They are kept, since most footprints are the same in the next stage."""
        key = footprint.node, footprint.axes.tobytes(), footprint.at_edge, tuple(footprint.weights.items()), held
        if key not in self._known_rows:
            rows = [] if self._context.model.analysis.plane else [_out_of_plane(footprint, count)]
            rows += [] if held else [_in_plane(footprint, self._mesh.drawn_points)]
            block = np.vstack([np.zeros((0, 6 * count)), *rows])
            self._known_rows[key] = coo_array(block * (np.abs(block) > _ROUNDING))
        return self._known_rows[key]


def _active_footprints(mesh: Mesh, active_names: Container[str]) -> list[Footprint]:
    """With the nodes of active shells only. Those of the members above and below a node are one."""
    joined: dict[tuple, Footprint] = {}
    for footprint in mesh.footprints:
        nodes = {node for shell, own in footprint.shells.items() if shell in active_names for node in own}
        if footprint.member in active_names and len(nodes) > 1:
            weights = {node: weight for node, weight in footprint.weights.items() if node in nodes}
            normal = np.abs(footprint.axes[2]).round(6)
            key = footprint.node, *normal, footprint.member * footprint.at_edge
            joined[key] = footprint._replace(weights=(joined[key].weights if key in joined else {}) | weights)
    return list(joined.values())


def _out_of_plane(footprint: Footprint, count: int) -> Floats:
    """Rows over the six movements of each node but the member's own: the deflection and both slopes of each."""
    each = np.zeros((3, 6))
    each[0, :3] = footprint.axes[2]
    each[1:, 3:] = footprint.axes[:2]
    return np.kron(np.eye(count), each).astype(float)


def _in_plane(footprint: Footprint, points: Floats) -> Floats:
    """The same for the means. An edge also stays straight."""
    nodes = np.array(list(footprint.weights))
    others = nodes != footprint.node
    weights = np.array(list(footprint.weights.values()))
    weights /= weights.sum()
    x, y, z = footprint.axes
    places = (points[nodes] - points[footprint.node]) @ footprint.axes[:2].T
    centroid = weights @ places
    arms = places - centroid
    moments = arms.T * weights @ arms
    # These give the value at the member's node of the plane of best fit, so a uniform strain leaves them at zero.
    shares = weights * (1 - arms @ np.linalg.pinv(moments, _COLLINEAR) @ centroid)
    if footprint.at_edge:
        along = np.linalg.eigh(moments)[1][:, 1] @ [x, y]
        rows = np.concatenate([np.eye(len(nodes))[others, :, None] * np.cross(z, along), [np.outer(shares, along)]])
    else:
        turning = weights[:, None] * arms @ [y, -x] / np.sqrt(moments.trace())
        rows = np.array([np.outer(shares, x), np.outer(shares, y), turning])
    return np.pad(rows[:, others], ((0, 0), (0, 0), (0, 3))).reshape(len(rows), -1)
