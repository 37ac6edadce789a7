"""The loops that find the worst places of traffic. An axis of length 2 is for the least effect and the greatest.

`ordinates` are (readings, lines, stations). `lines` and `arms` are those of `Across`.
"""

import numpy as np

from fecreep.core.arrays import Floats, Indices
from fecreep.core.kernel import helper, inlined, kernel, prange, serial

FAR = 1e30
_EDGE = 1e-10  # of the road's length: an influence line is 0 from this far beyond its ends
_THINNED = 3e-4  # of the root mean square of an influence line: how far it may be off while places are sought
_THINNED_ON_DECKS = 4e-3  # which have many more tracks, and are less exact across the road anyway
_CHORD = 1e-4  # of an effect
_TIE = 1e-6  # among equal effects, lanes lie packed from the left kerb in the order of their numbers
ANYWHERE = 2  # as the rule for two groups of axles, beside 0 for nowhere
ADJACENT_SPANS = 1


@kernel
def adverse_areas(ordinates: Floats, lines: Indices, arms: Floats, areas: Floats, out: Floats) -> None:
    """(readings, 2, strips): the size of the effect of a unit pressure on the adverse parts of each strip."""
    zero = np.float32(0)
    for reading in prange(len(ordinates)):
        last = ordinates[reading, -1]
        for strip in range(len(lines)):
            own = ordinates[reading, lines[strip]]
            arm = np.float32(arms[strip])
            below = zero
            above = zero
            for k in range(len(own)):
                effect = areas[strip, k] * (own[k] + arm * last[k])
                below -= effect if effect < 0 else zero
                above += effect if effect > 0 else zero
            out[reading, 0, strip] = below
            out[reading, 1, strip] = above


@inlined
def _thinned(stations: Floats, values: Floats, tolerance: float, line: Floats) -> None:
    """Fill `line` with the places, ordinates and slopes of a polygon of few corners, which runs from far to far."""
    squares = 0.0
    for value in values:
        squares += value * value
    allowed = tolerance * np.sqrt(squares / len(values))
    edge = _EDGE * (stations[-1] - stations[0])
    line[0, 0] = -FAR
    line[0, 1] = stations[0] - edge
    line[1, :2] = 0
    start = line[0, 2] = stations[0]
    base = line[1, 2] = values[0]
    count = 3
    low = -FAR  # the slopes from the last corner that pass all stations since
    high = FAR
    for k in range(1, len(stations)):
        inverse = 1 / (stations[k] - start)
        if not low <= (values[k] - base) * inverse <= high:
            start = line[0, count] = stations[k - 1]
            base = line[1, count] = values[k - 1]
            count += 1
            inverse = 1 / (stations[k] - start)
            low = -FAR
            high = FAR
        low = max(low, (values[k] - base - allowed) * inverse)
        high = min(high, (values[k] - base + allowed) * inverse)
    line[0, count] = stations[-1]
    line[1, count] = values[-1]
    line[0, count + 1] = stations[-1] + edge
    line[0, count + 2] = FAR
    line[1, count + 1 : count + 3] = 0
    for k in range(count + 2):
        line[2, k] = (line[1, k + 1] - line[1, k]) / (line[0, k + 1] - line[0, k])


@helper
def _peaks(
    line: Floats, offsets: Floats, weights: Floats, least: float, sign: float, sides: Indices, out: Floats
) -> int:
    """Fill `out` with the places and sizes of the adverse peaks of the effect of some axles, and count them.

    The effect is straight until an axle reaches a corner. No axle counts with an ordinate below `least`.
    """
    sides[:] = 0
    count = 0
    rising = False
    last_place = 0.0
    last = 0.0
    while True:
        place = FAR
        first = 0
        for axle in range(len(offsets)):
            reached = line[0, sides[axle] + 1] - offsets[axle]
            if reached < place:
                place = reached
                first = axle
        if place > FAR / 2:
            return count
        sides[first] += 1
        effect = 0.0
        for axle in range(len(offsets)):
            side = sides[axle]
            beyond = min(max(place + offsets[axle], line[0, side]), line[0, side + 1]) - line[0, side]
            effect += weights[axle] * max(sign * (line[1, side] + line[2, side] * beyond), least)
        if rising and effect < last and last > 0:
            out[0, count] = last_place
            out[1, count] = last
            count += 1
        rising = effect >= last
        last_place = place
        last = effect


@inlined
def _between(stations: Floats, place: float) -> tuple[int, float, float]:
    """The station after a place, and the shares of the one before and of that. Both are 0 off the road."""
    edge = _EDGE * (stations[-1] - stations[0]) / 2
    if not stations[0] - edge <= place <= stations[-1] + edge:
        return 1, 0.0, 0.0
    k = min(max(int(np.searchsorted(stations, place)), 1), len(stations) - 1)
    share = min(max((place - stations[k - 1]) / (stations[k] - stations[k - 1]), 0.0), 1.0)
    return k, 1 - share, share


@inlined
def _ordinate(stations: Floats, values: Floats, place: float) -> float:
    k, before, after = _between(stations, place)
    return before * values[k - 1] + after * values[k]


@inlined
def _may_stand(rule: int, piers: Floats, first: float, second: float) -> bool:
    return rule == ANYWHERE or np.searchsorted(piers, second) - np.searchsorted(piers, first) == 1


@helper
def _worst_place(
    line: Floats, offsets: Floats, weights: Floats, split: int, slack: float, least: float, sign: float, rule: int,
    piers: Floats, sides: Indices, shifted: Floats, peaks: Floats,
) -> tuple[float, float]:  # fmt: skip
    """That of a vehicle's first axle, and how much of its slack it uses: none, all, or so that both groups peak."""
    middle = (offsets[0] + offsets[max(split - 1, 0)]) / 2
    other_middle = (offsets[split] + offsets[-1]) / 2
    best = 0.0
    found = FAR, 0.0
    for end in range(2 if 0 < slack < FAR else 1):
        used = slack if end else 0.0
        for axle in range(len(offsets)):
            shifted[axle] = offsets[axle] + (used if axle >= split else 0.0)
        for k in range(_peaks(line, shifted[: len(offsets)], weights, least, sign, sides, peaks[0])):
            place = peaks[0, 0, k]
            if peaks[0, 1, k] > best and _may_stand(rule, piers, place + middle, place + other_middle + used):
                best = peaks[0, 1, k]
                found = place, used
    if slack:
        count = _peaks(line, offsets[split:], weights[split:], least, sign, sides, peaks[1])
        for k in range(_peaks(line, offsets[:split], weights[:split], least, sign, sides, peaks[0])):
            for j in range(count):
                place = peaks[0, 0, k]
                used = peaks[1, 0, j] - place
                effect = peaks[0, 1, k] + peaks[1, 1, j]
                if effect > best and 0 <= used <= slack:  # noqa: SIM102
                    if _may_stand(rule, piers, place + middle, place + other_middle + used):
                        best = effect
                        found = place, used
    return found


@inlined
def _effect(
    stations: Floats, own: Floats, last: Floats, arm: float, offsets: Floats, weights: Floats, split: int, place: float,
    used: float, least: float, sign: float,
) -> float:  # fmt: skip
    effect = 0.0
    for axle in range(len(offsets)):
        k, before, after = _between(stations, place + offsets[axle] + (used if axle >= split else 0.0))
        ordinate = before * (own[k - 1] + arm * last[k - 1]) + after * (own[k] + arm * last[k])
        effect += weights[axle] * max(sign * ordinate, least)
    return effect


@kernel
def worst_vehicles(
    ordinates: Floats, lines: Indices, arms: Floats, stations: Floats, offsets: Floats, weights: Floats, axles: Indices,
    slacks: Floats, drops: bool, rules: Indices, piers: Floats, out: Floats,
) -> None:  # fmt: skip
    """(readings, 2, tracks, vehicles, 3): the size of the worst effect, the place, and the slack that is used.

    `axles` has the count and the split of each vehicle, and `rules` (readings, 2, vehicles) where it may stand.
    On a spine beam the worst effect is convex in the arm. So the outer tracks come first, and where their places reach
    the chord between their effects, an inner track needs no search.
    """
    least = 0.0 if drops else -FAR
    on_spine = lines[0] == lines[-1]
    for reading in prange(len(ordinates)):
        values = np.empty(len(stations))
        line = np.empty((3, len(stations) + 4))
        peaks = np.empty((2, 2, offsets.shape[1] * line.shape[1]))
        sides = np.empty(offsets.shape[1], np.int64)
        shifted = np.empty(offsets.shape[1])
        last = ordinates[reading, -1]
        for turn in range(len(lines)):
            track = (turn - 1) % len(lines)
            own = ordinates[reading, lines[track]]
            arm = arms[track]
            is_thinned = False
            for choice in range(2 * len(offsets)):
                bound = choice % 2
                vehicle = choice // 2
                rule = rules[reading, bound, vehicle]
                if not rule:
                    continue
                sign = 2.0 * bound - 1
                behind = offsets[vehicle, : axles[vehicle, 0]]
                loads = weights[vehicle]
                split = axles[vehicle, 1]
                found = out[reading, bound, :, vehicle]
                if turn > 1 and on_spine:
                    for outer in (0, -1):
                        place = found[outer, 1]
                        used = found[outer, 2]
                        effect = _effect(stations, own, last, arm, behind, loads, split, place, used, least, sign)
                        _keep(found[track], effect if found[outer, 0] else 0.0, place, used)
                    chord = found[0, 0] + (found[-1, 0] - found[0, 0]) * (arm - arms[0]) / (arms[-1] - arms[0])
                    if found[track, 0] >= (1 - _CHORD) * chord:
                        continue
                if not is_thinned:
                    for k in range(len(stations)):
                        values[k] = own[k] + arm * last[k]
                    _thinned(stations, values, _THINNED if on_spine else _THINNED_ON_DECKS, line)
                    is_thinned = True
                place, used = _worst_place(
                    line, behind, loads, split, slacks[vehicle], least, sign, rule, piers, sides, shifted, peaks
                )
                effect = _effect(stations, own, last, arm, behind, loads, split, place, used, least, sign)
                _keep(found[track], effect, place, used)


@inlined
def _keep(found: Floats, effect: float, place: float, used: float) -> None:
    if effect > found[0]:
        found[0] = effect
        found[1] = place
        found[2] = used


@kernel
def place_lanes(
    gains: Floats, following: Indices, counts: Indices, presence: Floats, bases: Floats, chosen: Indices, out: Floats
) -> None:
    """Choose among lanes that do not overlap, by dynamic programming across the road. `out` gets the effects.

    `gains` (effects, places, kinds) is what a lane adds to its base, and `counts` how many there are of each kind.
    `chosen` (effects, lanes) gets the place of each lane that is loaded. A state counts those, in mixed radix.
    """
    places = len(following)
    strides = np.ones(len(counts) + 1, np.int64)
    for kind in range(len(counts)):
        strides[kind + 1] = strides[kind] * (counts[kind] + 1)
    used = np.empty((strides[-1], len(counts)), np.int64)
    for state in range(strides[-1]):
        for kind in range(len(counts)):
            used[state, kind] = state // strides[kind] % (counts[kind] + 1)
    for effect in prange(len(gains)):
        best = np.full((places + 1, len(used)), -FAR)  # of the lanes of a state, from a place on
        best[:, 0] = 0
        taken = np.full((places, len(used)), -1)
        for place in range(places - 1, -1, -1):
            for state in range(1, len(used)):
                best[place, state] = best[place + 1, state]
                for kind in range(len(counts) - 1, -1, -1):
                    if used[state, kind]:
                        gain = gains[effect, place, kind] + best[following[place], state - strides[kind]]
                        if gain > best[place, state] + _TIE * abs(best[place, state]):
                            best[place, state] = gain
                            taken[place, state] = kind
        left = 0
        out[effect] = bases[effect]
        for state in range(1, len(used)):
            total = presence[used[state].sum()] * (bases[effect] + best[0, state])
            if total > out[effect]:
                out[effect] = total
                left = state
        place = 0
        while left:
            kind = taken[place, left]
            if kind < 0:
                place += 1
                continue
            chosen[effect, counts[:kind].sum() + used[left, kind] - 1] = place
            left -= strides[kind]
            place = following[place]


@serial
def spread(
    own: Floats, sign: float, pressures: Floats, axles: Floats, lines: Indices, arms: Floats, areas: Floats,
    stations: Floats, drops: bool, out: Floats,
) -> None:  # fmt: skip
    """(lines, stations): the loads of an arrangement, for a reading with the ordinates `own`.

    Each of the `axles` has the line and the arm of its track, its place and its weight.
    """
    out[:] = 0
    last = own[-1]
    zero = np.float32(0)
    for strip in range(len(lines)):
        if not pressures[strip]:
            continue
        line = own[lines[strip]]
        arm = np.float32(arms[strip])
        pressure = np.float32(pressures[strip])
        turn = np.float32(sign)
        forces = out[lines[strip]]
        for k in range(len(line)):
            forces[k] += pressure * areas[strip, k] if turn * (line[k] + arm * last[k]) > 0 else zero
        torques = out[-1]
        for k in range(len(line) if arm else 0):
            torques[k] += arm * pressure * areas[strip, k] if turn * (line[k] + arm * last[k]) > 0 else zero
    for axle in range(len(axles)):
        number = int(axles[axle, 0])
        lever = axles[axle, 1]
        place = axles[axle, 2]
        if drops and sign * (_ordinate(stations, own[number], place) + lever * _ordinate(stations, last, place)) <= 0:
            continue
        k, before, after = _between(stations, place)
        for station, part in ((k - 1, before), (k, after)):
            out[number, station] += part * axles[axle, 3]
            out[-1, station] += part * axles[axle, 3] * lever


@kernel
def concurrent_effects(
    ordinates: Floats, group: int, pressures: Floats, axles: Floats, lines: Indices, arms: Floats, areas: Floats,
    stations: Floats, drops: bool, out: Floats,
) -> None:  # fmt: skip
    """(readings, 2, n): the first n readings of each one's `group`, in its arrangements. The rest is as in `spread`."""
    for reading in prange(len(ordinates)):
        loads = np.empty_like(ordinates[0])
        flat = loads.ravel()
        for bound in range(2):
            own = pressures[reading, bound]
            spread(
                ordinates[reading], 2.0 * bound - 1, own, axles[reading, bound], lines, arms, areas, stations, drops,
                loads,
            )  # fmt: skip
            for component in range(out.shape[2]):
                other = ordinates[reading // group * group + component].ravel()
                effect = np.float32(0)
                for k in range(len(flat)):
                    effect += flat[k] * other[k]
                out[reading, bound, component] = effect
