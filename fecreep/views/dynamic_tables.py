"""The findings of dynamics as tables with a row for each value, for CSV, summaries and the report."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from fecreep.core.errors import ModelError, suggest
from fecreep.core.units import TIMES, read_unit
from fecreep.results import dynamics
from fecreep.results.reader import Results

Found = dict[str, Any]  # of one time
Rows = Iterator[tuple]


def instants(results: Results) -> list[Found]:
    with results._opened() as file:
        return dynamics.read(file, shapes=False)


def _each(found: Found, kind: str, key: str) -> Iterator[tuple[str, Found, str]]:
    """Each table of a kind that has some results, with each probe."""
    return ((name, own, probe) for name, own in found[kind].items() for probe in own.get(key, ()))


def modes(found: Found) -> Rows:
    for k, frequency in enumerate(found.get("frequencies", ())):
        yield k + 1, frequency, 1 / frequency, found["modal_weights"][k], *found["mass_shares"][k].round(12)


def influence(found: Found) -> Rows:
    for name, own, probe in _each(found, "passages", "influence"):
        yield from ((name, probe, *row) for row in zip(own["distance"], own["influence"][probe], strict=True))


def envelopes(found: Found) -> Rows:
    for name, own, probe in _each(found, "passages", "envelope"):
        present = found["present"][probe]
        static = own["envelope"][probe]
        fast = np.full(4, np.nan)
        extremes = own["extremes"][probe] if "extremes" in own else static[None]
        low = extremes[:, 0].min()
        high = extremes[:, 1].max()
        if "extremes" in own:
            factor = max(-low, high) / size if (size := np.abs(static).max()) else np.nan
            fast[:] = low, high, own["critical_speed"][probe], factor
        yield name, probe, present, *static, *fast, present + low, present + high


def sweeps(found: Found) -> Rows:
    for name, own, probe in _each(found, "passages", "extremes"):
        rows = zip(own["speeds"], *own["extremes"][probe].T, own["acceleration"][probe], strict=True)
        yield from ((name, probe, *row) for row in rows)


def histories(found: Found) -> Rows:
    for name, own, probe in _each(found, "passages", "history"):
        yield from (
            (name, probe, own["critical_speed"][probe], *row) for row in np.unique(own["history"][probe], axis=0)
        )


def harmonics(found: Found) -> Rows:
    for name, own, probe in _each(found, "harmonics", "amplitude"):
        rows = zip(own["frequencies"], own["amplitude"][probe], own["phase"][probe], strict=True)
        yield from ((name, probe, *row) for row in rows)


def fatigue(found: Found) -> Rows:
    for name, own in found["fatigue"].items():
        yield name, *own["stress"], own["spectrum"][:, 0].max(initial=0), own["life"], own["damage"]


def spectra(found: Found) -> Rows:
    return ((name, *row) for name, own in found["fatigue"].items() for row in own["spectrum"])


_TABLES: dict[Callable[[Found], Rows], str] = {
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
    rows = [(found["time"], *row) for found in instants(results) for row in known[what](found)]
    if not rows:
        raise ModelError(f"{results._place}: it holds no {what}. Ask for them in the model, and run it again.")
    return ["time", *_TABLES[known[what]].split()], rows


def speed_unit(units: dict[str, str]) -> tuple[str, float]:
    """The unit in which people speak of speeds, and how many of it make one length a second."""
    name = "mph" if units["length"] in ("in", "ft") else "km/h"
    return name, read_unit(units["length"])[0] / read_unit(name)[0]


def years(time: float, units: dict[str, str]) -> float:
    return time * TIMES[units["time"]] / TIMES["year"]
