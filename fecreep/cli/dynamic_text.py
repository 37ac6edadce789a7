"""The results of dynamic analyses in the summary of a run."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from fecreep.results.reader import Results
from fecreep.views import dynamic_tables as tables

_MAX_LINES = 12  # lines of each kind


def summary(results: Results) -> list[str]:
    """Summary lines for the first and the last time that has dynamic results."""
    instants = tables.instants(results)
    lines = []
    for instant in instants[:1] + instants[1:][-1:]:
        lines.append(f"dynamics at time {instant['time']:.7g} {results.info['units']['time']}")
        for kind in (_modes, _passages, _harmonics, _fatigue):
            lines += [f"  {line}" for line in islice(kind(results, instant), _MAX_LINES)]
    return lines + ["all of it: 'fecreep table --dynamics WHAT' and 'fecreep report'"] * bool(instants)


def _unit(results: Results, probe: str) -> str:
    return "" if results._units[probe] == "1" else f" {results._units[probe]}"


def _modes(results: Results, instant: tables.Instant) -> Iterator[str]:
    if len(frequencies := instant.get("frequencies", ())):
        yield f"frequencies: {', '.join(f'{f:.4g}' for f in frequencies[:8])}{', …' * (len(frequencies) > 8)} Hz"


def _passages(results: Results, instant: tables.Instant) -> Iterator[str]:
    unit, size = tables.speed_unit(results.info["units"])
    for name, probe, present, *_, speed, factor, low, high in tables.envelopes(instant):
        dynamic = "" if np.isnan(factor) else f"; {factor:.3g} times the static change at {speed * size:.4g} {unit}"
        if not np.isnan(present):
            span = f"from {low:.5g} to {high:.5g}{_unit(results, probe)}"
            yield f"{name}: {probe} is {present:.5g}, and goes {span}{dynamic}"


def _harmonics(results: Results, instant: tables.Instant) -> Iterator[str]:
    for name, harmonic in instant["harmonics"].items():
        for probe, amplitudes in harmonic["amplitude"].items():
            if not np.isnan(peak := amplitudes.max()):
                where = harmonic["frequencies"][amplitudes.argmax()]
                yield f"{name}: {probe} swings by up to ±{peak:.5g}{_unit(results, probe)}, at {where:.4g} Hz"


def _fatigue(results: Results, instant: tables.Instant) -> Iterator[str]:
    units = results.info["units"]
    for name, _, _, largest, life, damage in tables.fatigue(instant):
        life_text = f"life {tables.years(life, units):.4g} years" if np.isfinite(life) else "no cycle does harm"
        so_far = f"; Miner's sum so far {damage:.3g}" * bool(damage)
        yield f"{name}: largest range {largest:.5g} {units['force']}/{units['length']}^2, {life_text}{so_far}"
