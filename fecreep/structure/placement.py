"""Where new nodes begin when a stage continues the deformed structure."""

import numpy as np
from scipy.sparse import coo_array, csc_array, csr_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.rotations import exponential, logarithm

_SHORTEST = 1e-6  # of the model's size: the length of a link whose nodes coincide
_REGULARISATION = 1e-9  # against a free spin about the line through pinned joints


def leading_elements(bending: list[Indices], bars: Indices, added: Mask, pinned: Mask) -> list[Indices]:
    """The new elements that place the `added` nodes: `bars` do only where no beams or shells lead from an old node."""
    if not len(bars):
        return [*bending, bars]
    edges = _edges(bending)
    piece = connected_components(coo_array((np.ones(len(edges)), edges.T), (len(added),) * 2), directed=False)[1]
    led = ~added | np.isin(piece, piece[~added & ~pinned])
    return [*bending, bars[~led[bars].all(1)]]


def _edges(elements: list[Indices]) -> Indices:
    return np.concatenate([np.stack([nodes, np.roll(nodes, -1, axis=1)], -1).reshape(-1, 2) for nodes in elements])


def continue_tangentially(
    points: Floats, elements: list[Indices], added: Mask, displacements: Floats, pinned: Mask | None = None
) -> None:
    """Give the `added` nodes the displacements that move the new elements most nearly as rigid bodies.

    From one old node that is its tangent exactly. Between several it is a smooth curve, as of a bent spline.
    A new piece that touches nothing old stays where it is drawn. `pinned` marks the joints of trusses, whose
    rotations mean nothing: what is built on them follows their displacements alone.
    """
    if not displacements.any():
        return
    edges = _edges(elements)
    edges = np.unique(np.sort(edges[added[edges].any(1)], axis=1), axis=0)
    chords = points[edges[:, 1]] - points[edges[:, 0]]
    lengths = np.linalg.norm(chords, axis=1).clip(_SHORTEST * np.ptp(points, axis=0).max())[:, None, None]
    # The strains of an edge as a beam: (u2 - u1 - mean θ × chord) / length, and θ2 - θ1.
    blocks = np.zeros((len(edges), 2, 6, 6))
    for end, sign in enumerate((-1, 1)):
        blocks[:, end, :3, :3] = sign * np.eye(3) / lengths
        blocks[:, end, 3:, 3:] = sign * np.eye(3) / np.sqrt(12)
        blocks[:, end, :3, 3:] = np.cross(np.eye(3), chords[:, None]) / (2 * lengths)
    blocks /= np.sqrt(lengths / lengths.mean())[..., None]
    moving = np.repeat(_reached(edges, added), 6)
    if not moving.any():
        return
    turning = np.zeros(displacements.shape, bool)
    if pinned is not None:
        turning[edges, 3:] = (pinned & ~added)[edges, None]
    unknown = moving | turning.ravel()
    # The normal equations of the least strains.
    strains = blocks.transpose(0, 2, 1, 3).reshape(-1, 6, 12)
    squares = strains.swapaxes(1, 2) @ strains
    freedoms = (6 * edges[:, :, None] + np.arange(6)).reshape(-1, 12)
    free = unknown[freedoms]
    numbers = (unknown.cumsum() - 1)[freedoms]
    size = int(unknown.sum())
    known = displacements.ravel()[freedoms] * ~free
    right = np.bincount(numbers[free], -np.einsum("eij,ej->ei", squares, known)[free], size)
    edge, row, column = np.nonzero(free[:, :, None] & free[:, None] & (squares != 0))
    values = np.append(squares[edge, row, column], _REGULARISATION * turning.ravel()[unknown])
    places = np.append(numbers[edge, row], np.arange(size)), np.append(numbers[edge, column], np.arange(size))
    matrix = csc_array((values, places), (size, size))
    found = splu(matrix, "MMD_AT_PLUS_A", 0, relax=1, panel_size=4, options={"SymmetricMode": True}).solve(right)
    displacements.ravel()[moving] = found[moving[unknown]]


def _reached(edges: Indices, added: Mask) -> Mask:
    """The added nodes that some edges join to an old one."""
    links = csr_array((np.ones(len(edges)), edges.T), (len(added),) * 2)
    piece = connected_components(links, directed=False)[1]
    return added & (np.bincount(piece, ~added) > 0)[piece]


def continue_rotated(
    points: Floats, elements: list[Indices], added: Mask, displacements: Floats, pinned: Mask | None = None
) -> None:
    """The same under finite rotations. Each new piece is seen from a frame that turns with one of its old nodes."""
    edges = _edges(elements)
    inner = edges[added[edges].all(1)].T
    piece = connected_components(coo_array((np.ones(inner.shape[1]), inner), (len(added),) * 2), directed=False)[1]
    joints = np.concatenate([edges, edges[:, ::-1]])
    joints = joints[added[joints[:, 0]] & ~added[joints[:, 1]]]
    for number in np.unique(piece[joints[:, 0]]):
        local = piece == number
        old = joints[piece[joints[:, 0]] == number, 1]
        turn = np.tile(displacements[old[0], 3:], (len(added), 1))
        frame = exponential(turn[0])
        relative = np.hstack(
            [
                (points + displacements[:, :3]) @ frame - points,
                logarithm(frame.T @ exponential(displacements[:, 3:]), np.zeros_like(turn)),
            ]
        )
        relative[local] = 0
        continue_tangentially(points, elements, local, relative, pinned)
        displacements[local, :3] = (points + relative[:, :3])[local] @ frame.T - points[local]
        displacements[local, 3:] = logarithm(frame @ exponential(relative[local, 3:]), turn[local])
