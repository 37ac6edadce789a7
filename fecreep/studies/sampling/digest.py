"""The few numbers of a study that a reader wants first."""

from collections import Counter
from typing import Any

import numpy as np

from fecreep.studies.sampling.store import Tables

STATUSES = ("complete", "limit", "unstable", "failed", "pending")


def groups(tables: Tables) -> list[str]:
    return ["prior", "updated"] if "updated/weights" in tables else ["prior"]


def last_row(tables: Tables, probe: int) -> int:
    """The last row in which any sample has a value of the probe."""
    return int(np.flatnonzero(tables["prior/share"][:, probe] > 0).max(initial=0))


def digest(tables: Tables) -> dict[str, Any]:
    """Ready for JSON: what is not a finite number is None."""
    keys = ("format", "format_version", "program_version", "title", "status", "method", "units", "warnings")
    counts = Counter[str](tables["samples/status"])
    names = tables["inputs/names"]
    found = {key: tables[key] for key in keys}
    found |= {"samples": counts.total(), "counts": {status: counts[status] for status in STATUSES}}
    found |= {"percentiles": _plain(tables["percentiles"]), "readings": len(tables.get("readings/probe", ()))}

    def forecast(keys: dict[str, str], *index: int) -> dict[str, Any]:
        return {g: {key: _plain(tables[f"{g}/{name}"][index]) for key, name in keys.items()} for g in groups(tables)}

    def importance(kind: str, *index: int) -> dict[str, Any]:
        coefficients = dict(zip(names, _plain(tables[f"importance/{kind}"][index]), strict=True))
        ordered = sorted(coefficients.items(), key=lambda pair: -abs(pair[1] or 0))
        return {"importance": dict(ordered), "explained": _plain(tables[f"importance/{kind}_explained"][index])}

    found["effective_samples"] = _plain(tables[f"{groups(tables)[-1]}/effective_samples"])
    found["life"] = forecast({"percentiles": "life", "ended": "ended"}) | importance("life")
    found["probes"] = {}
    for probe, (name, unit) in enumerate(zip(tables["probes/names"], tables["probes/units"], strict=True)):
        row = last_row(tables, probe)
        found["probes"][name] = (
            {"unit": unit, "time": float(tables["rows/time"][row])}
            | forecast({"percentiles": "bands", "mean": "mean", "share": "share"}, row, probe)
            | importance("probes", row, probe)
        )
    return found


def _plain(values: Any) -> Any:
    if np.ndim(values):
        return [_plain(value) for value in values]
    return float(values) if np.isfinite(values) else None
