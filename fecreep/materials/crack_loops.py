"""The loops of `cracking`: the stress in cracked fibres, and how far each section has to crack.

A crack is a spring in series with the concrete, which yields in tension only. Of the modulus E a section keeps the
share `kept` in tension, so the spring has the compliance (1 / kept - 1) / E. A shell has two such shares: one across
its first crack, whose direction is fixed, and one for all other tension, whose cracks turn with the stress.
Each fibre then has a convex complementary energy, whatever the length of the step.
"""

from typing import NamedTuple

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.kernel import kernel, prange, serial

LEAST = 1e-6  # the share of its stiffness that a fully cracked fibre keeps
_RAMP = 0.1  # tension stiffening fades in full once the stress has passed the strength by this share
# Tension is measured by its resultant, and with this weight by its root mean square. That one falls as cracks widen
# under any constant forces, which steadies a lightly reinforced section. In a tie the two are the same.
_FIRM = 0.05
_FLATTEST = 1e-3  # the least share of its stiffness that the tangent of a section keeps while its cracks grow
_EXACT = 1e-13
_NUDGE = 1e-6

Plane = tuple[float, float, float]  # xx, yy, xy
Moduli = tuple[float, float, float, float, float, float]  # the upper triangle of a symmetric matrix, by rows


class Sections(NamedTuple):
    """Fibres in the order of their sections. A plane of stress has a term for each lever and component."""

    starts: Indices  # (sections + 1,): the first fibre of each
    levers: Floats
    areas: Floats
    weights: Floats  # the areas, with a little for the fibres on the faces
    kinds: Indices  # (sections,): which of the next three matrices is theirs
    fitting: Floats  # from the resultants of a stress to the plane that has them
    closing: Floats  # the same where the bars take their share
    bars: Floats  # the stiffness of the bars over E
    elasticity: Floats
    slopes: Floats  # (fibres,): the share of a strain that is left for the closed stress by any nonlinear creep
    softness: Floats  # (sections,): E″ / E
    strength: Floats  # (sections,)
    fading: Floats  # (sections, 2, 2): for each crack, how far its stiffening has faded, and how far it is due to
    normals: Floats  # (sections, 2): cos 2θ and sin 2θ of the first crack's normal
    poisson: float
    pace: float  # the share of the outstanding fading that happens in the step


@serial
def _turning(xx: float, yy: float, xy: float, lost: float, nu: float) -> tuple[Plane, Moduli]:
    """Stress and unit tangent under cracks along the principal directions, from the stress with closed cracks."""
    c = 1 / (1 - nu * nu)
    g = 0.5 / (1 + nu)
    radius = np.sqrt(0.25 * (xx - yy) ** 2 + xy * xy) if lost else 0.0
    first = 0.5 * (xx + yy) + radius
    second = 0.5 * (xx + yy) - radius
    if lost == 0 or first <= 0 or second >= nu * first:
        k = 1 - lost if first > 0 else 1.0
        return (k * xx, k * yy, k * xy), (k * c, k * c * nu, 0.0, k * c, 0.0, k * g)
    cos = 0.5 * (xx - yy) / radius
    sin = xy / radius
    u = 0.5 * (1 + nu + (1 - nu) * cos)
    v = 0.5 * (1 + nu - (1 - nu) * cos)
    w = 0.5 * (1 - nu) * sin
    a = lost * c
    b = lost * g * (1 - nu) * first / (2 * radius)
    drop = lost * first
    return (xx - drop * u, yy - drop * v, xy - drop * w), (
        c - a * u * u - b * sin * sin,
        c * nu - a * u * v + b * sin * sin,
        -a * u * w + b * sin * cos,
        c - a * v * v - b * sin * sin,
        -a * v * w - b * sin * cos,
        g - a * w * w - b * cos * cos,
    )


@serial
def _cracked(closed: Plane, fixed: float, lost: float, cos: float, sin: float, nu: float) -> tuple[Plane, Moduli]:
    """The same with a fixed crack in series, which takes `fixed` times the stress across it off the closed stress."""
    stress, d = _turning(closed[0], closed[1], closed[2], lost, nu)
    # the strain of a unit opening
    p = 0.5 * (1 + cos)
    q = 0.5 * (1 - cos)
    r = sin
    across = p * stress[0] + q * stress[1] + r * stress[2]
    if fixed == 0 or across <= 0:
        return stress, d
    drop = 0.0
    low = 0.0
    high = fixed * across
    u = 0.0
    v = 0.0
    w = 0.0
    give = 0.0
    for _ in range(60):
        u = d[0] * p + d[1] * q + d[2] * r
        v = d[1] * p + d[3] * q + d[4] * r
        w = d[2] * p + d[4] * q + d[5] * r
        give = 1 + fixed * (1 - nu * nu) * (u * p + v * q + w * r)
        change = (fixed * across - drop) / give
        if abs(change) <= 1e-13 * drop:
            break
        low, high = (drop, high) if change > 0 else (low, drop)
        drop = drop + change if low <= drop + change <= high else 0.5 * (low + high)
        xx = closed[0] - drop * (p + nu * q)
        yy = closed[1] - drop * (q + nu * p)
        stress, d = _turning(xx, yy, closed[2] - drop * 0.5 * (1 - nu) * r, lost, nu)
        across = p * stress[0] + q * stress[1] + r * stress[2]
    k = fixed * (1 - nu * nu) / give
    return stress, (
        d[0] - k * u * u, d[1] - k * u * v, d[2] - k * u * w, d[3] - k * v * v, d[4] - k * v * w, d[5] - k * w * w
    )  # fmt: skip


@serial
def _tensions(xx: float, yy: float, xy: float, cos: float, sin: float) -> tuple[float, float]:
    """The tension across the first crack, and the largest principal tension that is left without it."""
    mean = 0.5 * (xx + yy)
    apart = 0.5 * (xx - yy) * cos + xy * sin
    shear = xy * cos - 0.5 * (xx - yy) * sin
    held = min(mean + apart, 0.0)
    along = mean - apart
    return max(mean + apart, 0.0), max(0.5 * (held + along) + np.sqrt(0.25 * (held - along) ** 2 + shear**2), 0.0)


@serial
def _stress(cut: Sections, s: int, kept: Floats, closed: Floats, stress: Floats, tangent: Floats) -> None:
    first = (1 / kept[0] - 1) * cut.softness[s]
    other = (1 / kept[1] - 1) * cut.softness[s]
    fixed = max(first - other, 0.0)
    lost = other / (1 + other)
    cos = cut.normals[s, 0]
    sin = cut.normals[s, 1]
    for f in range(cut.starts[s], cut.starts[s + 1]):
        if closed.shape[1] == 1:
            tangent[f, 0, 0] = 1 / (1 + first) if closed[f, 0] > 0 else 1.0
            stress[f, 0] = tangent[f, 0, 0] * closed[f, 0]
        else:
            plane, d = _cracked((closed[f, 0], closed[f, 1], closed[f, 2]), fixed, lost, cos, sin, cut.poisson)
            stress[f, 0], stress[f, 1], stress[f, 2] = plane
            tangent[f, 0, 0] = d[0]
            tangent[f, 0, 1] = d[1]
            tangent[f, 0, 2] = d[2]
            tangent[f, 1, 0] = d[1]
            tangent[f, 1, 1] = d[3]
            tangent[f, 1, 2] = d[4]
            tangent[f, 2, 0] = d[2]
            tangent[f, 2, 1] = d[4]
            tangent[f, 2, 2] = d[5]


@serial
def _judge(cut: Sections, s: int, closed: Floats, stress: Floats, work: Floats, found: Floats) -> None:
    """Fill in `found` for each crack: its excess (0 where it is just wide enough), ζ, and how far it is due to fade.

    The uncracked section is this one with its cracks closed under the same forces. `work` is room for three rows.
    """
    terms = cut.levers.shape[1]
    count = closed.shape[1]
    cos = cut.normals[s, 0]
    sin = cut.normals[s, 1]
    work.fill(0.0)
    for f in range(cut.starts[s], cut.starts[s + 1]):
        for c in range(count):
            opening = (closed[f, c] - stress[f, c]) / cut.softness[s]  # E times the strain of the cracks
            for t in range(terms):
                work[0, t * count + c] += cut.areas[f] * cut.levers[f, t] * (stress[f, c] + opening)
                work[1, t * count + c] += cut.areas[f] * cut.levers[f, t] * opening
    kind = cut.kinds[s]
    for i in range(terms * count):
        for j in range(terms * count):
            work[2, i] += cut.fitting[kind, i, j] * work[0, j] - cut.closing[kind, i, j] * work[1, j]
    work[0].fill(0.0)
    for f in range(cut.starts[s], cut.starts[s + 1]):
        lever = cut.levers[f, 1]
        if count == 1:
            uncracked = work[2, 0] + lever * work[2, 1] + cut.levers[f, 2] * work[2, 2]
            now = (max(stress[f, 0], 0.0), 0.0)
            whole = (max(uncracked, 0.0), 0.0)
        else:
            xx = work[2, 0] + lever * work[2, 3]
            yy = work[2, 1] + lever * work[2, 4]
            whole = _tensions(xx, yy, work[2, 2] + lever * work[2, 5], cos, sin)
            now = _tensions(stress[f, 0], stress[f, 1], stress[f, 2], cos, sin)
        for k in range(2):
            work[0, k] += cut.weights[f] * now[k]
            work[0, 2 + k] += cut.weights[f] * whole[k]
            work[0, 6 + k] += cut.weights[f] * now[k] * now[k]
            work[0, 8 + k] += cut.weights[f] * whole[k] * whole[k]
            work[0, 4 + k] = max(work[0, 4 + k], whole[k])
    for k in range(2):
        share = work[0, k] / work[0, 2 + k] if work[0, k] < work[0, 2 + k] else 1.0
        squares = work[0, 6 + k] / work[0, 8 + k] if work[0, 6 + k] < work[0, 8 + k] else 1.0
        share += _FIRM * (np.sqrt(max(squares, 0.0)) - share)
        ratio = work[0, 4 + k] / cut.strength[s]
        past = min(max((ratio - 1) / _RAMP, 0.0), 1.0)
        faded = cut.fading[s, k, 0]
        due = max(cut.fading[s, k, 1], past * past * (3 - 2 * past))
        beta = 1 - 0.5 * (faded + cut.pace * (due - faded))
        # EN 1992-1-1:2004, 7.18 and 7.19: the concrete keeps the share 1 - ζ = β / ratio² of its tension
        found[k, 0] = ratio * np.sqrt(max(share, 0.0) / beta) - 1
        found[k, 1] = 1 - beta / max(ratio * ratio, beta)
        found[k, 2] = due


@serial
def _grow(
    cut: Sections, s: int, before: Floats, kept: Floats, closed: Floats, stress: Floats, tangent: Floats,
    work: Floats, found: Floats,
) -> None:  # fmt: skip
    """Widen each crack in turn, by the secant method within a bracket, until none has an excess."""
    for _ in range(30):
        moved = False
        for k in range(1 if closed.shape[1] == 1 else 2):
            low = LEAST
            high = before[k]
            last = 0.0
            last_excess = -1.0
            for _ in range(60):
                now = kept[k]
                excess = found[k, 0]
                if abs(excess) <= _EXACT or now == (LEAST if excess > 0 else before[k]) or high - low < 1e-13 * high:
                    break
                low, high = (low, now) if excess > 0 else (now, high)
                guess = now - excess * (now - last) / (excess - last_excess)
                if not low < guess < high:
                    untried = LEAST if excess > 0 else before[k]
                    guess = untried if untried in (low, high) and last != untried else np.sqrt(low * high)
                last = now
                last_excess = excess
                kept[k] = guess
                moved = True
                _stress(cut, s, kept, closed, stress, tangent)
                _judge(cut, s, closed, stress, work, found)
        if not moved:
            return


@serial
def _aim(cut: Sections, s: int, closed: Floats) -> bool:
    """Turn the first crack across the largest tension of a shell. Tells whether that passes the strength."""
    most = 0.0
    for f in range(cut.starts[s], cut.starts[s + 1]):
        half = 0.5 * (closed[f, 0] - closed[f, 1])
        shear = closed[f, 2]
        radius = np.sqrt(half * half + shear * shear)
        if closed[f, 1] + half + radius > most * (1 + 1e-9):
            most = closed[f, 1] + half + radius
            clear = radius > 1e-6 * most
            cut.normals[s, 0], cut.normals[s, 1] = (half / radius, shear / radius) if clear else (1.0, 0.0)
    return most > cut.strength[s]


@serial
def _sum(cut: Sections, s: int, stress: Floats, sign: float, forces: Floats) -> None:
    for f in range(cut.starts[s], cut.starts[s + 1]):
        for t in range(cut.levers.shape[1]):
            for c in range(stress.shape[1]):
                forces[t * stress.shape[1] + c] += sign * cut.areas[f] * cut.levers[f, t] * stress[f, c]


@serial
def _solve(matrix: Floats, vectors: Floats) -> None:
    """In place, for vectors in rows. The matrix is symmetric, and what it does not stiffen does not move."""
    size = len(matrix)
    first = np.empty(size)
    for k in range(size):
        first[k] = matrix[k, k]
    for k in range(size):
        pivot = 1 / matrix[k, k] if matrix[k, k] > 1e-12 * first[k] else 0.0
        for j in range(size):
            matrix[k, j] *= pivot
        for v in range(len(vectors)):
            vectors[v, k] *= pivot
        for i in range(size):
            if i != k:
                factor = matrix[i, k]
                for j in range(size):
                    matrix[i, j] -= factor * matrix[k, j]
                for v in range(len(vectors)):
                    vectors[v, i] -= factor * vectors[v, k]


@serial
def _soften(
    cut: Sections, s: int, before: Floats, kept: Floats, closed: Floats, stress: Floats, tangent: Floats,
    work: Floats, found: Floats, loss: Floats,
) -> None:  # fmt: skip
    """What growing cracks take off the unit tangent of a section, by differences.

    The true tangent is not symmetric. This one agrees with it along the strains that the growth brings about under
    constant forces, in which the section is softest.
    """
    count = closed.shape[1]
    size = len(loss)
    first = cut.starts[s]
    last = cut.starts[s + 1]
    grows = LEAST < kept[0] < min(before[0], kept[1]), LEAST < kept[1] < before[1]
    if not (grows[0] or grows[1]):
        return
    varied = np.empty((2, 3))
    shares = np.empty(2)
    saved = np.empty((last - first, count))
    stiffness = np.empty((size, size))
    releases = np.zeros((2, size))
    strains = np.zeros((2, size))
    # the change of each excess with each crack, and with its strains
    still = np.zeros((2, 2))
    back = np.zeros((2, 2))
    still[0, 0] = still[1, 1] = 1
    for i in range(size):
        for j in range(size):
            stiffness[i, j] = cut.bars[cut.kinds[s], i, j] / cut.softness[s]
            t = i // count
            c = i % count
            u = j // count
            d = j % count
            for f in range(first, last):
                stiffness[i, j] += cut.areas[f] * cut.levers[f, t] * cut.levers[f, u] * cut.slopes[f] * tangent[f, c, d]
    for k in range(2):
        if grows[k]:
            _sum(cut, s, stress, 1 / _NUDGE, releases[k])
    for k in range(2):
        if grows[k]:
            shares[0] = kept[0]
            shares[1] = kept[1]
            shares[k] *= 1 - _NUDGE
            _stress(cut, s, shares, closed, stress, tangent)
            _judge(cut, s, closed, stress, work, varied)
            _sum(cut, s, stress, -1 / _NUDGE, releases[k])
            for i in range(size):
                strains[k, i] = releases[k, i]
            for i in range(2):
                still[i, k] = grows[i] * (varied[i, 0] - found[i, 0]) / _NUDGE
    _solve(stiffness, strains)
    for k in range(2):
        if grows[k]:
            for f in range(first, last):
                for c in range(count):
                    saved[f - first, c] = closed[f, c]
                    for t in range(size // count):
                        for d in range(count):
                            strain = _NUDGE * cut.slopes[f] * cut.levers[f, t] * strains[k, t * count + d]
                            closed[f, c] += cut.elasticity[c, d] * strain
            _stress(cut, s, kept, closed, stress, tangent)
            _judge(cut, s, closed, stress, work, varied)
            for f in range(first, last):
                for c in range(count):
                    closed[f, c] = saved[f - first, c]
            for i in range(2):
                back[i, k] = grows[i] * (varied[i, 0] - found[i, 0]) / _NUDGE
    _stress(cut, s, kept, closed, stress, tangent)
    _lose(releases, strains, still, back, loss)


@serial
def _lose(releases: Floats, strains: Floats, still: Floats, back: Floats, loss: Floats) -> None:
    """Make the two releases orthonormal in their work. The shares of stiffness that are lost are then eigenvalues."""
    aa = 0.0
    ab = 0.0
    bb = 0.0
    for i in range(len(loss)):
        aa = aa + releases[0, i] * strains[0, i]
        ab = ab + releases[0, i] * strains[1, i]
        bb += releases[1, i] * strains[1, i]
    det = still[0, 0] * still[1, 1] - still[0, 1] * still[1, 0]
    if det == 0:
        return
    skew = ab / aa if aa > 0 else 0.0
    a = np.sqrt(max(aa, 0.0))
    b = np.sqrt(bb - skew * ab) if bb - skew * ab > 1e-9 * bb else 0.0
    per_a = 1 / a if a else 0.0
    per_b = 1 / b if b else 0.0
    for k in range(2):  # from here `back` holds the growth of each crack with each of the strains
        x = back[0, k] / det
        y = back[1, k] / det
        back[0, k] = still[0, 1] * y - still[1, 1] * x
        back[1, k] = still[1, 0] * x - still[0, 0] * y
    xx = (back[0, 0] + skew * back[1, 0]) * (a > 0)
    yy = (back[1, 1] - skew * back[1, 0]) * (b > 0)
    xy = 0.5 * (a * per_b * (back[0, 1] + skew * (back[1, 1] - xx)) + b * per_a * back[1, 0])
    radius = np.sqrt(0.25 * (xx - yy) ** 2 + xy * xy)
    high = min(max(0.5 * (xx + yy) + radius, 0.0), 1 - _FLATTEST)
    low = min(max(0.5 * (xx + yy) - radius, 0.0), 1 - _FLATTEST)
    scale = 0.5 * (high - low) / radius if radius else 0.0
    mean = 0.5 * (high + low)
    apart = 0.5 * scale * (xx - yy)
    xy = scale * xy
    for i in range(len(loss)):
        u = per_a * releases[0, i]
        v = per_b * (releases[1, i] - skew * releases[0, i])
        for j in range(len(loss)):
            x = per_a * releases[0, j]
            y = per_b * (releases[1, j] - skew * releases[0, j])
            loss[i, j] = (mean + apart) * u * x + xy * (u * y + v * x) + (mean - apart) * v * y


@kernel
def respond(
    cut: Sections, active_ids: Indices, before: Floats, kept: Floats, aimed: Mask,
    closed: Floats, stress: Floats, tangent: Floats, found: Floats, losses: Floats,
) -> None:  # fmt: skip
    """The shares `kept` of the sections, and the stresses and unit tangents of their fibres at those shares."""
    for index in prange(len(active_ids)):
        s = active_ids[index]
        if not aimed[s]:
            aimed[s] = _aim(cut, s, closed)
        _stress(cut, s, kept[s], closed, stress, tangent)
        if cut.strength[s] > 0:
            work = np.empty((3, 10))
            _judge(cut, s, closed, stress, work, found[s])
            _grow(cut, s, before[s], kept[s], closed, stress, tangent, work, found[s])
            _soften(cut, s, before[s], kept[s], closed, stress, tangent, work, found[s], losses[s])
