"""The straight stretches of each member, before they are divided into elements."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fecreep.core.arrays import Floats, Indices
from fecreep.core.errors import ModelError
from fecreep.model.tendons import Tendon


@dataclass(frozen=True)
class Route:
    ends: Floats  # (stretches, 2, 3)
    chained: bool = True  # each stretch begins where the last one ends

    @cached_property
    def lengths(self) -> Floats:
        return np.sqrt(((self.ends[:, 1] - self.ends[:, 0]) ** 2).sum(1))


def order_chain(cells: Indices) -> Indices | None:
    """Line cells from end to end, in the direction of most of them. None if they branch or fall apart."""
    pairs = cells.tolist()
    degree = Counter(node for pair in pairs for node in pair)
    tips = [node for node, count in degree.items() if count == 1]
    if max(degree.values()) > 2 or len(tips) > 2:
        return None
    touching: dict[int, list[int]] = {}
    for index, pair in enumerate(pairs):
        for node in pair:
            touching.setdefault(node, []).append(index)
    node = tips[0] if tips else pairs[0][0]
    used = set()
    path = []
    forward = 0
    while (cell := next((cell for cell in touching[node] if cell not in used), None)) is not None:
        used.add(cell)
        forward += pairs[cell][0] == node
        path.append((node, node := sum(pairs[cell]) - node))
    if len(path) < len(pairs):
        return None
    return np.array(path) if 2 * forward >= len(pairs) else np.array(path)[::-1, ::-1]


@dataclass(frozen=True)
class TendonSpan:
    """A member in a tendon's chain. A distance d along the member is `origin + sense * d` along the chain."""

    member: str
    origin: float
    sense: int


def tendon_spans(name: str, tendon: Tendon, routes: dict[str, Route], near: float) -> list[TendonSpan]:
    """Follow a tendon's members from end to end, whichever way each is drawn."""
    place = f"tendons.{name}"
    for member in tendon.members:
        if not routes[member].chained:
            raise ModelError(f"{place}: the cells of '{member}' are not one chain. Make a member of that piece alone.")
    tips = [(routes[member].ends[0, 0], routes[member].ends[-1, 1]) for member in tendon.members]

    def meets(point: Floats, others: tuple[Floats, ...]) -> bool:
        return any(np.linalg.norm(point - other) <= near for other in others)

    point = tips[0][0] if len(tips) == 1 or meets(tips[0][1], tips[1]) else tips[0][1]
    links: list[TendonSpan] = []
    reach = 0.0
    for member, (first, last) in zip(tendon.members, tips, strict=True):
        if not meets(point, (first, last)):
            cause = f"'{member}' does not begin where '{links[-1].member}' ends"
            raise ModelError(f"{place}.members: {cause}. List members that join end to end, in order.")
        forward = meets(point, (first,))
        length = float(routes[member].lengths.sum())
        links.append(TendonSpan(member, reach if forward else reach + length, 1 if forward else -1))
        point = last if forward else first
        reach = reach + length
    begin = tendon.profile[0][0]
    end = tendon.profile[-1][0]
    if begin < -near or end > reach + max(near, 1e-4 * reach) or end - begin <= 10 * near or begin >= reach:
        cause = f"it runs from {begin:g} to {end:g}, outside its members, which run from 0 to {reach:.8g}"
        raise ModelError(f"{place}.profile: {cause}. Shorten the profile, or add members.")
    return links
