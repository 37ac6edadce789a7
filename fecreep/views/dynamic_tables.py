"""The results of dynamic analyses as tables with one row per value, for CSV, summaries and the report."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from fecreep.core.errors import ModelError, suggest
from fecreep.core.units import TIMES, read_unit
from fecreep.results import dynamics
from fecreep.results.reader import Results

Instant = dict[str, Any]  # the results of all dynamic analyses at one time
Rows = Iterator[tuple]


def instants(results: Results) -> list[Instant]:
    with results._opened() as file:
        return dynamics.read(file, shapes=False)


def _probes_with(instant: Instant, kind: str, key: str) -> Iterator[tuple[str, Instant, str]]:
    """(name, results, probe) for each analysis of this kind and each probe that has the result `key`."""
    return ((name, analysis, probe) for name, analysis in instant[kind].items() for probe in analysis.get(key, ()))


def modes(instant: Instant) -> Rows:
    for k, frequency in enumerate(instant.get("frequencies", ())):
        yield k + 1, frequency, 1 / frequency, instant["modal_weights"][k], *instant["mass_shares"][k].round(12)


def influence(instant: Instant) -> Rows:
    for name, analysis, probe in _probes_with(instant, "passages", "influence"):
        yield from ((name, probe, *row) for row in zip(analysis["distance"], analysis["influence"][probe], strict=True))


def envelopes(instant: Instant) -> Rows:
    for name, analysis, probe in _probes_with(instant, "passages", "envelope"):
        present = instant["present"][probe]
        static = analysis["envelope"][probe]
        dynamic = np.full(4, np.nan)
        extremes = analysis["extremes"][probe] if "extremes" in analysis else static[None]
        low = extremes[:, 0].min()
        high = extremes[:, 1].max()
        if "extremes" in analysis:
            factor = max(-low, high) / size if (size := np.abs(static).max()) else np.nan
            dynamic[:] = low, high, analysis["critical_speed"][probe], factor
        yield name, probe, present, *static, *dynamic, present + low, present + high


def sweeps(instant: Instant) -> Rows:
    for name, analysis, probe in _probes_with(instant, "passages", "extremes"):
        rows = zip(analysis["speeds"], *analysis["extremes"][probe].T, analysis["acceleration"][probe], strict=True)
        yield from ((name, probe, *row) for row in rows)


def histories(instant: Instant) -> Rows:
    for name, analysis, probe in _probes_with(instant, "passages", "history"):
        yield from (
            (name, probe, analysis["critical_speed"][probe], *row)
            for row in np.unique(analysis["history"][probe], axis=0)
        )


def harmonics(instant: Instant) -> Rows:
    for name, analysis, probe in _probes_with(instant, "harmonics", "amplitude"):
        rows = zip(analysis["frequencies"], analysis["amplitude"][probe], analysis["phase"][probe], strict=True)
        yield from ((name, probe, *row) for row in rows)


def fatigue(instant: Instant) -> Rows:
    for name, analysis in instant["fatigue"].items():
        yield name, *analysis["stress"], analysis["spectrum"][:, 0].max(initial=0), analysis["life"], analysis["damage"]


def spectra(instant: Instant) -> Rows:
    return ((name, *row) for name, analysis in instant["fatigue"].items() for row in analysis["spectrum"])


_TABLES: dict[Callable[[Instant], Rows], str] = {
    modes: "mode frequency period modal_weight mass_share_x mass_share_y mass_share_z",
    influence: "passage probe distance value",
    envelopes: "passage probe present static_min static_max dynamic_min dynamic_max critical_speed dynamic_factor"
    " total_min total_max",
    sweeps: "passage probe speed min max acceleration",
    histories: "passage probe speed seconds value",
    harmonics: "harmonic probe frequency amplitude phase",
    fatigue: "fatigue stress_min stress_max largest_range life damage",
    spectra: "fatigue range mean cycles damage",
}


def table(results: Results, what: str) -> tuple[list[str], list[tuple]]:
    known = {make.__name__: make for make in _TABLES}
    if what not in known:
        raise ModelError(f"--dynamics: there is no table '{what}'. {suggest(what, known)}")
    rows = [(instant["time"], *row) for instant in instants(results) for row in known[what](instant)]
    if not rows:
        raise ModelError(f"{results._place}: it holds no {what}. Ask for them in the model, and run it again.")
    return ["time", *_TABLES[known[what]].split()], rows


def speed_unit(units: dict[str, str]) -> tuple[str, float]:
    """The display unit of speed, and the factor that converts the model's length unit per second to it."""
    name = "mph" if units["length"] in ("in", "ft") else "km/h"
    return name, read_unit(units["length"])[0] / read_unit(name)[0]


def years(time: float, units: dict[str, str]) -> float:
    return time * TIMES[units["time"]] / TIMES["year"]
