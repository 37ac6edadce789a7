"""The findings of dynamics in the summary of a run."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from fecreep.results.reader import Results
from fecreep.views import dynamic_tables as tables

_MOST = 12  # lines of each kind


def summary(results: Results) -> list[str]:
    """Of the first and the last time."""
    instants = tables.instants(results)
    lines = []
    for found in instants[:1] + instants[1:][-1:]:
        lines.append(f"dynamics at time {found['time']:.7g} {results.info['units']['time']}")
        for kind in (_modes, _passages, _harmonics, _fatigue):
            lines += [f"  {line}" for line in islice(kind(results, found), _MOST)]
    return lines + ["all of it: 'fecreep table --dynamics WHAT' and 'fecreep report'"] * bool(instants)


def _unit(results: Results, probe: str) -> str:
    return "" if results._units[probe] == "1" else f" {results._units[probe]}"


def _modes(results: Results, found: tables.Found) -> Iterator[str]:
    if len(frequencies := found.get("frequencies", ())):
        yield f"frequencies: {', '.join(f'{f:.4g}' for f in frequencies[:8])}{', …' * (len(frequencies) > 8)} Hz"


def _passages(results: Results, found: tables.Found) -> Iterator[str]:
    unit, size = tables.speed_unit(results.info["units"])
    for name, probe, present, *_, speed, factor, low, high in tables.envelopes(found):
        fast = "" if np.isnan(factor) else f"; {factor:.3g} times the static change at {speed * size:.4g} {unit}"
        if not np.isnan(present):
            span = f"from {low:.5g} to {high:.5g}{_unit(results, probe)}"
            yield f"{name}: {probe} is {present:.5g}, and goes {span}{fast}"


def _harmonics(results: Results, found: tables.Found) -> Iterator[str]:
    for name, own in found["harmonics"].items():
        for probe, amplitudes in own["amplitude"].items():
            if not np.isnan(peak := amplitudes.max()):
                where = own["frequencies"][amplitudes.argmax()]
                yield f"{name}: {probe} swings by up to ±{peak:.5g}{_unit(results, probe)}, at {where:.4g} Hz"


def _fatigue(results: Results, found: tables.Found) -> Iterator[str]:
    units = results.info["units"]
    for name, _, _, largest, life, damage in tables.fatigue(found):
        lasts = f"life {tables.years(life, units):.4g} years" if np.isfinite(life) else "no cycle does harm"
        so_far = f"; Miner's sum so far {damage:.3g}" * bool(damage)
        yield f"{name}: largest range {largest:.5g} {units['force']}/{units['length']}^2, {lasts}{so_far}"
