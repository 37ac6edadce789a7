"""Kernels of `cracking`: the stress in cracked fibres, and the crack growth of each section.

A crack is a tension-only spring in series with the concrete. In tension a section retains the fraction `retention` of
the modulus E, so the spring has the compliance (1 / retention - 1) / E. A shell has two retention factors: one normal
to its first crack, whose direction is fixed, and one for all other tension, whose cracks rotate with the stress.
Each fibre then has a convex complementary energy, for any step length. The `closed` stress is that with closed cracks.

A `part` is the fibres that one part group has in one section. The cracked `parts` of a section crack on together. The
first of them is the one whose cracks are being solved for, and the others retain as much, unless they have less.
"""

from typing import NamedTuple

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.kernel import Count, helper, in_order, inlined, kernel, prange, stack

MIN_RETENTION = 1e-6  # the fraction of its stiffness that a fully cracked fibre retains
_FADING_RAMP = 0.1  # tension stiffening fades fully once the stress exceeds the strength by this fraction
# Tension is measured by its resultant, and with this weight by its root mean square. The latter falls as cracks widen
# under any constant forces, which stabilises a lightly reinforced section. In a tie the two measures are equal.
_RMS_WEIGHT = 0.05
_MIN_TANGENT = 1e-3  # the least fraction of its stiffness that a section's tangent retains while its cracks grow
_EXCESS_TOLERANCE = 1e-13  # the cracking criterion is solved to near round-off
_SWEEP_TOLERANCE = 0.03  # of its excess: how closely one of two growing cracks is solved for in each sweep
_PERTURBATION = 1e-6  # relative, for the finite differences of the tangent
_ROOT_TOLERANCE = 1e-13  # relative: the scalar iterations also stop near round-off
_MAX_ITERATIONS = 60  # of a bracketed scalar iteration: enough for bisection alone to reach round-off
_MAX_SWEEPS = 40  # over the two cracks of a shell, which interact and are solved in turn
_PIVOT_TOLERANCE = 1e-12  # a pivot below this fraction of its diagonal entry counts as zero

Plane = tuple[float, float, float]  # xx, yy, xy
Moduli = tuple[float, float, float, float, float, float]  # the upper triangle of a symmetric matrix, by rows
Scratch = tuple[Floats, Floats, Floats]  # room for the planes of a section's parts, and for closed and true stresses


class Sections(NamedTuple):
    """Fibres sorted by part. A plane (linear) stress distribution has one term for each lever and component."""

    components: Count  # of a fibre's stress: 1 in a member, with three levers, or 3 in a shell, with two
    starts: Indices  # (parts + 1,): the first fibre of each
    levers: Floats
    areas: Floats
    weights: Floats  # the areas, with a small weight for the zero-area fibres on the faces
    closed_slopes: Floats  # (fibres,): the tangent of the closed stress as a fraction of E″, after any nonlinear creep
    to_plane: Floats  # (parts, terms, terms): the inverse of the matrix of its area and moments
    wall_of: Indices  # (parts,): of a wall, the number of its whole part. Else -1
    to_whole: Floats  # (parts, terms, terms): as `to_plane`, for that whole part
    offset: Floats  # (parts, size): added to the uncracked plane, since later parts were added with cracks open
    modulus: Floats  # (parts,): E
    modulus_ratio: Floats  # (parts,): E″ / E
    strength: Floats  # (parts,)
    committed: Floats  # (parts, 2): the retention of each crack
    normals: Floats  # (parts, 2): cos 2θ and sin 2θ of the first crack's normal
    self_stresses: Floats  # (fibres or 0, components): what a temperature adds to the uncracked planes
    kinds: Indices  # (own parts,): the index into the next two arrays
    # Of the uncracked section with its steel, but without the tendons that a shell only has nearby. A tangent
    # that leant on those would not be definite in a movement that leaves them unstrained.
    stiffness: Floats
    to_stress: Floats  # from section forces to the plane stress distribution that they cause with those too, over E
    fading: Floats  # (own parts, 2, 2): for each crack, how far its tension stiffening has faded, and the target
    elasticity: Floats
    compliance: Floats  # its inverse
    poisson: float
    fading_rate: float  # the fraction of the outstanding fading that occurs in the step
    ramp_rate: float  # the same of a rise of the target, which is spread evenly over the step


@helper
def _rotating_crack(xx: float, yy: float, xy: float, damage: float, nu: float) -> tuple[Plane, Moduli]:
    """Stress and unit-modulus tangent with cracks in the principal directions, from the closed stress."""
    c = 1 / (1 - nu * nu)
    g = 0.5 / (1 + nu)
    radius = np.sqrt(0.25 * (xx - yy) ** 2 + xy * xy) if damage else 0.0
    first = 0.5 * (xx + yy) + radius
    second = 0.5 * (xx + yy) - radius
    if damage == 0 or first <= 0 or second >= nu * first:
        k = 1 - damage if first > 0 else 1.0
        return (k * xx, k * yy, k * xy), (k * c, k * c * nu, 0.0, k * c, 0.0, k * g)
    cos = 0.5 * (xx - yy) / radius
    sin = xy / radius
    u = 0.5 * (1 + nu + (1 - nu) * cos)
    v = 0.5 * (1 + nu - (1 - nu) * cos)
    w = 0.5 * (1 - nu) * sin
    a = damage * c
    b = damage * g * (1 - nu) * first / (2 * radius)
    stress_drop = damage * first
    return (xx - stress_drop * u, yy - stress_drop * v, xy - stress_drop * w), (
        c - a * u * u - b * sin * sin,
        c * nu - a * u * v + b * sin * sin,
        -a * u * w + b * sin * cos,
        c - a * v * v - b * sin * sin,
        -a * v * w - b * sin * cos,
        g - a * w * w - b * cos * cos,
    )


@helper
def _fixed_crack(closed: Plane, fixed: float, damage: float, cos: float, sin: float, nu: float) -> tuple[Plane, Moduli]:
    """The same with a fixed crack in series, which lowers the closed stress by `fixed` times its normal stress."""
    stress, d = _rotating_crack(closed[0], closed[1], closed[2], damage, nu)
    # (p, q, r) is the strain of a unit crack opening.
    p = 0.5 * (1 + cos)
    q = 0.5 * (1 - cos)
    r = sin
    normal_stress = p * stress[0] + q * stress[1] + r * stress[2]
    if fixed == 0 or normal_stress <= 0:
        return stress, d
    stress_drop = 0.0
    low = 0.0
    high = fixed * normal_stress
    u = 0.0
    v = 0.0
    w = 0.0
    jacobian = 0.0
    for _ in range(_MAX_ITERATIONS):
        u = d[0] * p + d[1] * q + d[2] * r
        v = d[1] * p + d[3] * q + d[4] * r
        w = d[2] * p + d[4] * q + d[5] * r
        jacobian = 1 + fixed * (1 - nu * nu) * (u * p + v * q + w * r)
        change = (fixed * normal_stress - stress_drop) / jacobian
        if abs(change) <= _ROOT_TOLERANCE * stress_drop:
            break
        low, high = (stress_drop, high) if change > 0 else (low, stress_drop)
        stress_drop = stress_drop + change if low <= stress_drop + change <= high else 0.5 * (low + high)
        xx = closed[0] - stress_drop * (p + nu * q)
        yy = closed[1] - stress_drop * (q + nu * p)
        stress, d = _rotating_crack(xx, yy, closed[2] - stress_drop * 0.5 * (1 - nu) * r, damage, nu)
        normal_stress = p * stress[0] + q * stress[1] + r * stress[2]
    k = fixed * (1 - nu * nu) / jacobian
    return stress, (
        d[0] - k * u * u, d[1] - k * u * v, d[2] - k * u * w, d[3] - k * v * v, d[4] - k * v * w, d[5] - k * w * w
    )  # fmt: skip


@inlined
def _tensions(xx: float, yy: float, xy: float, cos: float, sin: float) -> tuple[float, float]:
    """The tension normal to the first crack, and the largest principal tension that remains without it."""
    mean = 0.5 * (xx + yy)
    half_difference = 0.5 * (xx - yy) * cos + xy * sin
    shear = xy * cos - 0.5 * (xx - yy) * sin
    compression = min(mean + half_difference, 0.0)
    along = mean - half_difference
    return max(mean + half_difference, 0.0), max(
        0.5 * (compression + along) + np.sqrt(0.25 * (compression - along) ** 2 + shear**2), 0.0
    )


@inlined
def _sizes(sections: Sections) -> tuple[int, int]:
    """The numbers of levers and of components. They are known in compiling, so the short loops over them unroll."""
    count = len(sections.components)
    return 3 if count == 1 else 2, count


@inlined
def _fibres(sections: Sections, s: int) -> range:
    return range(np.uint64(sections.starts[s]), np.uint64(sections.starts[s + 1]))


@inlined
def _compliances(sections: Sections, s: int, retention: Floats) -> tuple[float, float]:
    """Of the two cracks, times E″."""
    first = (1 / min(retention[0], sections.committed[s, 0]) - 1) * sections.modulus_ratio[s]
    other = (1 / min(retention[1], sections.committed[s, 1]) - 1) * sections.modulus_ratio[s]
    return first, other


@inlined
def _part_stresses(sections: Sections, s: int, retention: Floats, closed: Floats, stress: Floats) -> None:
    first, other = _compliances(sections, s, retention)
    released = first / (1 + first)
    cos = sections.normals[s, 0]
    sin = sections.normals[s, 1]
    nu = sections.poisson
    p = 0.5 * (1 + cos)
    q = 0.5 * (1 - cos)
    for f in _fibres(sections, s):
        if len(sections.components) == 1:
            stress[f, 0] = closed[f, 0] / (1 + first) if closed[f, 0] > 0 else closed[f, 0]
        elif other == 0:  # one crack is linear, and needs no iteration
            stress_drop = released * max(p * closed[f, 0] + q * closed[f, 1] + sin * closed[f, 2], 0.0)
            stress[f, 0] = closed[f, 0] - stress_drop * (p + nu * q)
            stress[f, 1] = closed[f, 1] - stress_drop * (q + nu * p)
            stress[f, 2] = closed[f, 2] - stress_drop * 0.5 * (1 - nu) * sin
        else:
            plane = closed[f, 0], closed[f, 1], closed[f, 2]
            plane = _fixed_crack(plane, max(first - other, 0.0), other / (1 + other), cos, sin, nu)[0]
            stress[f, 0], stress[f, 1], stress[f, 2] = plane


@helper
def _part_tangents(sections: Sections, s: int, retention: Floats, closed: Floats, tangent: Floats) -> None:
    """For a unit modulus, with cracks that do not grow."""
    first, other = _compliances(sections, s, retention)
    cos = sections.normals[s, 0]
    sin = sections.normals[s, 1]
    nu = sections.poisson
    for f in _fibres(sections, s):
        if len(sections.components) == 1:
            tangent[f, 0, 0] = 1 / (1 + first) if closed[f, 0] > 0 else 1.0
            continue
        plane = closed[f, 0], closed[f, 1], closed[f, 2]
        if other == 0:
            d = _one_crack(plane, first, cos, sin, nu)
        else:
            d = _fixed_crack(plane, max(first - other, 0.0), other / (1 + other), cos, sin, nu)[1]
        tangent[f, 0, 0] = d[0]
        tangent[f, 0, 1] = tangent[f, 1, 0] = d[1]
        tangent[f, 0, 2] = tangent[f, 2, 0] = d[2]
        tangent[f, 1, 1] = d[3]
        tangent[f, 1, 2] = tangent[f, 2, 1] = d[4]
        tangent[f, 2, 2] = d[5]


@inlined
def _one_crack(closed: Plane, fixed: float, cos: float, sin: float, nu: float) -> Moduli:
    """The tangent of `_fixed_crack` where there is no other."""
    c = 1 / (1 - nu * nu)
    p = 0.5 * (1 + cos)
    q = 0.5 * (1 - cos)
    k = c * fixed / (1 + fixed) if p * closed[0] + q * closed[1] + sin * closed[2] > 0 else 0.0
    u = p + nu * q
    v = q + nu * p
    w = 0.5 * (1 - nu) * sin
    return c - k * u * u, c * nu - k * u * v, -k * u * w, c - k * v * v, -k * v * w, 0.5 / (1 + nu) - k * w * w


@helper
def _share_among_walls(
    sections: Sections, parts: Indices, n: int, closed: Floats, stress: Floats, planes: Floats
) -> None:
    """Spread (E - E″) times the crack strains of the wall `n` over its whole part: see `cracked_walls`."""
    s = parts[n]
    terms = sections.levers.shape[1]
    for u in range(terms):
        force = 0.0
        for f in range(sections.starts[s], sections.starts[s + 1]):
            force += sections.areas[f] * sections.levers[f, u] * (closed[f, 0] - stress[f, 0])
        force *= 1 / sections.modulus_ratio[s] - 1
        for t in range(terms):
            planes[n, t] -= sections.to_plane[s, t, u] * force
            for m in range(len(parts)):
                if sections.wall_of[parts[m]] == sections.wall_of[s]:
                    planes[m, t] += sections.to_whole[s, t, u] * force


@in_order
def _uncracked_planes(sections: Sections, parts: Indices, closed: Floats, stress: Floats, planes: Floats) -> None:
    """The plane stress distribution of each part, with the section's cracks closed and under the same forces."""
    terms, count = _sizes(sections)
    closing = stack(6)  # the resultants of E times the crack strains, in all parts
    own = stack(6)  # those of one part's stresses, with its cracks closed at a constant strain
    for i in range(terms * count):
        closing[i] = 0.0
    for n in range(len(parts)):
        s = parts[n]
        to_nominal = 1 / sections.modulus_ratio[s]
        for i in range(terms * count):
            own[i] = 0.0
        for f in _fibres(sections, s):
            for c in range(count):
                opening = (closed[f, c] - stress[f, c]) * to_nominal
                for t in range(terms):
                    own[t * count + c] += sections.areas[f] * sections.levers[f, t] * (stress[f, c] + opening)
                    closing[t * count + c] += sections.areas[f] * sections.levers[f, t] * opening
        for t in range(terms):
            for c in range(count):
                total = sections.offset[s, t * count + c]
                for u in range(terms):
                    total += sections.to_plane[s, t, u] * own[u * count + c]
                planes[n, t * count + c] = total
    for n in range(len(parts)):
        if count == 1 and sections.wall_of[parts[n]] >= 0:
            _share_among_walls(sections, parts, n, closed, stress, planes)
    kind = sections.kinds[parts[0]]
    for i in range(terms * count):
        total = 0.0
        for j in range(terms * count):
            total += sections.to_stress[kind, i, j] * closing[j]
        for n in range(len(parts)):
            planes[n, i] -= sections.modulus[parts[n]] * total


@helper
def _evaluate(
    sections: Sections, parts: Indices, retention: Floats, closed: Floats, stress: Floats, planes: Floats,
    criterion: Floats,
) -> None:  # fmt: skip
    """Fill in the stresses of some retention, the uncracked planes of the parts, and the `criterion`.

    That holds for each crack its excess (0 where the crack is just wide enough), ζ, and the fading target.
    """
    for s in parts:
        _part_stresses(sections, s, retention, closed, stress)
    _uncracked_planes(sections, parts, closed, stress, planes)
    # For each crack: the sums of the cracked and the uncracked tension, those of their squares, and the greatest ratio.
    sums = stack((2, 5))
    for k in range(2):
        for i in range(5):
            sums[k, i] = 0.0
    warmed = len(sections.self_stresses) > 0
    for n in range(len(parts)):
        s = parts[n]
        cos = sections.normals[s, 0]
        sin = sections.normals[s, 1]
        per_strength = 1 / sections.strength[s] if sections.strength[s] > 0 else 0.0
        for f in _fibres(sections, s):
            lever = sections.levers[f, 1]
            if len(sections.components) == 1:
                uncracked = planes[n, 0] + lever * planes[n, 1] + sections.levers[f, 2] * planes[n, 2]
                if warmed:
                    uncracked += sections.self_stresses[f, 0]
                cracked_tension = (max(stress[f, 0], 0.0), 0.0)
                uncracked_tension = (max(uncracked, 0.0), 0.0)
            else:
                xx = planes[n, 0] + lever * planes[n, 3]
                yy = planes[n, 1] + lever * planes[n, 4]
                xy = planes[n, 2] + lever * planes[n, 5]
                if warmed:
                    xx += sections.self_stresses[f, 0]
                    yy += sections.self_stresses[f, 1]
                    xy += sections.self_stresses[f, 2]
                uncracked_tension = _tensions(xx, yy, xy, cos, sin)
                cracked_tension = _tensions(stress[f, 0], stress[f, 1], stress[f, 2], cos, sin)
            for k in range(2):
                sums[k, 0] += sections.weights[f] * cracked_tension[k]
                sums[k, 1] += sections.weights[f] * uncracked_tension[k]
                sums[k, 2] += sections.weights[f] * cracked_tension[k] * cracked_tension[k]
                sums[k, 3] += sections.weights[f] * uncracked_tension[k] * uncracked_tension[k]
                sums[k, 4] = max(sums[k, 4], uncracked_tension[k] * per_strength)
    s = parts[0]
    for k in range(2):
        tension_ratio = sums[k, 0] / sums[k, 1] if sums[k, 0] < sums[k, 1] else 1.0
        squares = sums[k, 2] / sums[k, 3] if sums[k, 2] < sums[k, 3] else 1.0
        tension_ratio += _RMS_WEIGHT * (np.sqrt(max(squares, 0.0)) - tension_ratio)
        ratio = sums[k, 4]
        overstress = min(max((ratio - 1) / _FADING_RAMP, 0.0), 1.0)
        faded = sections.fading[s, k, 0]
        target = max(sections.fading[s, k, 1], overstress * overstress * (3 - 2 * overstress))
        before = sections.fading[s, k, 1]
        beta = 1 - 0.5 * (faded + sections.fading_rate * (before - faded) + sections.ramp_rate * (target - before))
        # EN 1992-1-1:2004, 7.18 and 7.19: the concrete retains the fraction 1 - ζ = β / ratio² of its tension
        criterion[k, 0] = ratio * np.sqrt(max(tension_ratio, 0.0) / beta) - 1
        criterion[k, 1] = 1 - beta / max(ratio * ratio, beta)
        criterion[k, 2] = target


@helper
def _grow_cracks(
    sections: Sections, parts: Indices, retention: Floats, closed: Floats, stress: Floats, planes: Floats,
    criterion: Floats,
) -> None:  # fmt: skip
    """Widen each crack in turn, by the secant method within a bracket, until none has an excess."""
    committed = sections.committed[parts[0]]
    slopes = stack(2)  # of each excess in its retention, from the last secant
    slopes[0] = slopes[1] = 0.0
    _evaluate(sections, parts, retention, closed, stress, planes, criterion)
    for _ in range(_MAX_SWEEPS):
        moved = False
        for k in range(1 if len(sections.components) == 1 else 2):
            low = MIN_RETENTION
            high = committed[k]
            previous = 0.0
            # While the other crack grows too, it will change this one's excess again.
            both = criterion[1 - k, 0] > 0 or retention[1 - k] < committed[1 - k]
            tolerance = max(_EXCESS_TOLERANCE, _SWEEP_TOLERANCE * min(abs(criterion[k, 0]), 1.0) * both)
            for _ in range(_MAX_ITERATIONS):
                current = retention[k]
                excess = criterion[k, 0]
                if (
                    abs(excess) <= tolerance
                    or current == (MIN_RETENTION if excess > 0 else committed[k])
                    or high - low < _ROOT_TOLERANCE * high
                ):
                    break
                low, high = (low, current) if excess > 0 else (current, high)
                guess = current - excess / slopes[k] if previous or slopes[k] > 0 else current / (1 + excess)
                if not low < guess < high:
                    bound = MIN_RETENTION if excess > 0 else committed[k]
                    guess = bound if bound in (low, high) and previous != bound else np.sqrt(low * high)
                previous = current
                retention[k] = guess
                moved = True
                _evaluate(sections, parts, retention, closed, stress, planes, criterion)
                slopes[k] = (criterion[k, 0] - excess) / (guess - current)
        if not moved:
            return


@in_order
def _add_resultants(sections: Sections, parts: Indices, stress: Floats, factor: float, forces: Floats) -> None:
    terms, count = _sizes(sections)
    for s in parts:
        for f in _fibres(sections, s):
            for t in range(terms):
                for c in range(count):
                    forces[t * count + c] += factor * sections.areas[f] * sections.levers[f, t] * stress[f, c]


@in_order
def _section_tangent(sections: Sections, parts: Indices, tangent: Floats, stiffness: Floats) -> None:
    """The lower triangle, of the whole section with cracks that do not grow."""
    terms, count = _sizes(sections)
    for i in range(terms * count):
        for j in range(terms * count):
            stiffness[i, j] = sections.stiffness[sections.kinds[parts[0]], i, j]
    for s in parts:
        for f in _fibres(sections, s):
            slope = sections.modulus_ratio[s] * sections.closed_slopes[f]
            for c in range(count):
                for d in range(count):
                    change = sections.modulus[s] * (slope * tangent[f, c, d] - sections.elasticity[c, d])
                    for t in range(terms):
                        for u in range(t + 1):
                            moment = sections.areas[f] * sections.levers[f, t] * sections.levers[f, u]
                            stiffness[t * count + c, u * count + d] += moment * change


@in_order
def _perturb(sections: Sections, parts: Indices, strains: Floats, closed: Floats, perturbed: Floats) -> None:
    """The closed stresses after a small multiple of some section strains."""
    terms, count = _sizes(sections)
    plane = stack(6)
    for t in range(terms):
        for c in range(count):
            plane[t * count + c] = 0.0
            for d in range(count):
                plane[t * count + c] += _PERTURBATION * sections.elasticity[c, d] * strains[t * count + d]
    for s in parts:
        modulus = sections.modulus[s] * sections.modulus_ratio[s]
        for f in _fibres(sections, s):
            for c in range(count):
                change = 0.0
                for t in range(terms):
                    change += sections.levers[f, t] * plane[t * count + c]
                perturbed[f, c] = closed[f, c] + modulus * sections.closed_slopes[f] * change


@in_order
def _solve(matrix: Floats, vectors: Floats, size: int) -> None:
    """Solve in place by L D Lᵀ, for two right-hand sides in rows. Unknowns with a zero pivot are 0."""
    inverses = stack(6)  # of D. Below its diagonal the matrix receives L D
    for k in range(size):
        diagonal = matrix[k, k]
        for j in range(k):
            factor = matrix[k, j] * inverses[j]
            for i in range(k, size):
                matrix[i, k] -= matrix[i, j] * factor
            vectors[0, k] -= factor * vectors[0, j]
            vectors[1, k] -= factor * vectors[1, j]
        inverses[k] = 1 / matrix[k, k] if matrix[k, k] > _PIVOT_TOLERANCE * diagonal else 0.0
    for k in range(size - 1, -1, -1):
        for v in range(2):
            for i in range(k + 1, size):
                vectors[v, k] -= matrix[i, k] * vectors[v, i]
            vectors[v, k] *= inverses[k]


@helper
def _tangent_reduction(
    sections: Sections, parts: Indices, retention: Floats, closed: Floats, stress: Floats, tangent: Floats,
    scratch: Scratch, criterion: Floats, reduction: Floats,
) -> None:  # fmt: skip
    """The reduction of a section's tangent by crack growth, from finite differences.

    The consistent tangent is not symmetric. This symmetric one agrees with it along the strains that crack growth
    causes under constant forces, which is the softest direction of the section.
    """
    committed = sections.committed[parts[0]]
    grows = MIN_RETENTION < retention[0] < min(committed[0], retention[1]), MIN_RETENTION < retention[1] < committed[1]
    if not (grows[0] or grows[1]):
        return
    terms, count = _sizes(sections)
    planes, other_closed, other_stress = scratch
    perturbed = stack((2, 3))
    other_retention = stack(2)
    stiffness = stack((6, 6))
    released = stack((2, 6))
    strains = stack((2, 6))
    by_retention = stack((2, 2))  # the derivative of each excess with respect to the growth of each crack
    by_strain = stack((2, 2))  # and with respect to the strains that this growth causes
    for k in range(2):
        for i in range(6):
            released[k, i] = 0.0
        for i in range(2):
            by_retention[i, k] = i == k
            by_strain[i, k] = 0.0
            other_retention[i] = retention[i] * (1 - _PERTURBATION * (i == k))
        if grows[k]:
            _evaluate(sections, parts, other_retention, closed, other_stress, planes, perturbed)
            _add_resultants(sections, parts, stress, 1 / _PERTURBATION, released[k])
            _add_resultants(sections, parts, other_stress, -1 / _PERTURBATION, released[k])
            for i in range(2):
                by_retention[i, k] = grows[i] * (perturbed[i, 0] - criterion[i, 0]) / _PERTURBATION
        for i in range(6):
            strains[k, i] = released[k, i]
    _section_tangent(sections, parts, tangent, stiffness)
    _solve(stiffness, strains, terms * count)
    for k in range(2):
        if grows[k]:
            _perturb(sections, parts, strains[k], closed, other_closed)
            _evaluate(sections, parts, retention, other_closed, other_stress, planes, perturbed)
            for i in range(2):
                by_strain[i, k] = grows[i] * (perturbed[i, 0] - criterion[i, 0]) / _PERTURBATION
    _symmetric_reduction(released, strains, by_retention, by_strain, reduction)


@helper
def _symmetric_reduction(
    released: Floats, strains: Floats, by_retention: Floats, by_strain: Floats, reduction: Floats
) -> None:
    """Orthonormalise the two released forces in their work. The lost fractions of stiffness are then eigenvalues."""
    aa = 0.0
    ab = 0.0
    bb = 0.0
    for i in range(len(reduction)):
        aa = aa + released[0, i] * strains[0, i]
        ab = ab + released[0, i] * strains[1, i]
        bb += released[1, i] * strains[1, i]
    det = by_retention[0, 0] * by_retention[1, 1] - by_retention[0, 1] * by_retention[1, 0]
    if det == 0:
        return
    skew = ab / aa if aa > 0 else 0.0
    a = np.sqrt(max(aa, 0.0))
    b = np.sqrt(bb - skew * ab) if bb - skew * ab > 1e-9 * bb else 0.0
    per_a = 1 / a if a else 0.0
    per_b = 1 / b if b else 0.0
    for k in range(2):  # from here `by_strain` holds the growth of each crack under each of the strains
        x = by_strain[0, k] / det
        y = by_strain[1, k] / det
        by_strain[0, k] = by_retention[0, 1] * y - by_retention[1, 1] * x
        by_strain[1, k] = by_retention[1, 0] * x - by_retention[0, 0] * y
    xx = (by_strain[0, 0] + skew * by_strain[1, 0]) * (a > 0)
    yy = (by_strain[1, 1] - skew * by_strain[1, 0]) * (b > 0)
    xy = 0.5 * (a * per_b * (by_strain[0, 1] + skew * (by_strain[1, 1] - xx)) + b * per_a * by_strain[1, 0])
    radius = np.sqrt(0.25 * (xx - yy) ** 2 + xy * xy)
    high = min(max(0.5 * (xx + yy) + radius, 0.0), 1 - _MIN_TANGENT)
    low = min(max(0.5 * (xx + yy) - radius, 0.0), 1 - _MIN_TANGENT)
    scale = 0.5 * (high - low) / radius if radius else 0.0
    mean = 0.5 * (high + low)
    half_difference = 0.5 * scale * (xx - yy)
    xy = scale * xy
    for i in range(len(reduction)):
        u = per_a * released[0, i]
        v = per_b * (released[1, i] - skew * released[0, i])
        for j in range(len(reduction)):
            x = per_a * released[0, j]
            y = per_b * (released[1, j] - skew * released[0, j])
            reduction[i, j] = (mean + half_difference) * u * x + xy * (u * y + v * x) + (mean - half_difference) * v * y


@kernel
def close_cracks(
    starts: Indices, moduli: Floats, elasticity: Floats, opening: Floats, stress: Floats, closed: Floats,
    uncracked: Mask, strength: Floats, cracked: Mask, oriented: Mask, normals: Floats, components: Count,
) -> None:  # fmt: skip
    """Find the closed stresses, and mark the `uncracked` parts whose largest tension exceeds their strength.

    A shell's first crack is normal to that tension in the first trial that finds it, so that iterations settle.
    """
    for s in prange(len(moduli)):
        largest = 0.0
        for f in range(np.uint64(starts[s]), np.uint64(starts[s + 1])):
            for c in range(len(components)):
                closing = 0.0
                for d in range(len(components)):
                    closing += elasticity[c, d] * opening[f, d]
                closed[f, c] = stress[f, c] + moduli[s] * closing
            if len(components) == 1:
                largest = max(largest, closed[f, 0])
            elif uncracked[s]:
                half = 0.5 * (closed[f, 0] - closed[f, 1])
                shear = closed[f, 2]
                radius = np.sqrt(half * half + shear * shear)
                if closed[f, 1] + half + radius > largest * (1 + 1e-9):
                    largest = closed[f, 1] + half + radius
                    distinct = radius > 1e-6 * largest
                    if not oriented[s]:
                        normals[s, 0], normals[s, 1] = (half / radius, shear / radius) if distinct else (1.0, 0.0)
        if uncracked[s]:
            cracked[s] = largest > strength[s]
            oriented[s] = oriented[s] or cracked[s]


@kernel
def respond(
    sections: Sections, active_ids: Indices, cracked_parts: Indices, counts: Indices, retention: Floats,
    closed: Floats, stress: Floats, tangent: Floats, opening: Floats, criterion: Floats, uncracked: Floats,
    reductions: Floats, spare: Floats,
) -> None:  # fmt: skip
    """The trial `retention` of some parts, and the resulting stresses, tangents and crack strains of their fibres.

    Each has a row of `cracked_parts`, which lists so many `counts` of parts. It has none while it is uncracked itself.
    `spare` is room for two more arrays like `closed`.
    """
    terms, count = _sizes(sections)
    planes = np.empty((cracked_parts.shape[1], 6))
    for index in prange(len(active_ids)):
        s = active_ids[index]
        for i in range(terms * count):
            for j in range(terms * count):
                reductions[s, i, j] = 0.0
        if counts[s] == 0 or sections.strength[s] == 0:
            _part_stresses(sections, s, retention[s], closed, stress)
            _part_tangents(sections, s, retention[s], closed, tangent)
        else:
            parts = cracked_parts[s, : counts[s]]
            _grow_cracks(sections, parts, retention[s], closed, stress, planes, criterion[s])
            for i in range(terms * count):
                uncracked[s, i] = planes[0, i]
            for part in parts:
                _part_tangents(sections, part, retention[s], closed, tangent)
            scratch = planes, spare[0], spare[1]
            _tangent_reduction(
                sections, parts, retention[s], closed, stress, tangent, scratch, criterion[s], reductions[s]
            )
        modulus = sections.modulus[s] * sections.modulus_ratio[s]
        flexibility = 1 / modulus
        for f in _fibres(sections, s):
            for c in range(count):
                strain = 0.0
                for d in range(count):
                    strain += sections.compliance[c, d] * (closed[f, d] - stress[f, d])
                    tangent[f, c, d] *= modulus * sections.closed_slopes[f]
                opening[f, c] = flexibility * strain
