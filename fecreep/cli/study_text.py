"""A study as text: its summary, and what `info` and `table` print of its file."""

import json
from argparse import Namespace
from typing import Any

import numpy as np

from fecreep.core.errors import ModelError
from fecreep.studies.sampling.digest import digest, groups
from fecreep.studies.sampling.store import Tables, load

_MAX_PROBES = 12
_MAX_INPUTS = 3


def info(options: Namespace) -> None:
    tables = load(options.file)
    if options.json:
        print(json.dumps(digest(tables), indent=2))
    else:
        print(summary(tables), *(f"warning: {warning}" for warning in tables["warnings"]), sep="\n")


def summary(tables: Tables) -> str:
    overview = digest(tables)
    time = tables["units"]["time"]
    counts = ", ".join(f"{count:,} {status}" for status, count in overview["counts"].items() if count)
    lines = [overview["title"]] if overview["title"] else []
    lines.append(f"{overview['status']}: {overview['samples']:,} samples by {overview['method']} ({counts})")
    if "updated" in groups(tables):
        lines.append(
            f"updated by {overview['readings']} readings, which leave {overview['effective_samples']:.0f} in effect"
        )
    rows = [["", *(f"{percentile:g} %" for percentile in overview["percentiles"]), ""]]

    def add(label: str, entry: dict[str, Any], blank: str, notes: dict[str, str]) -> None:
        for group in groups(tables):
            numbers = (blank if value is None else f"{value:.5g}" for value in entry[group]["percentiles"])
            words = [notes[group], _main_inputs(entry) if group == "prior" else ""]
            rows.append([label if group == "prior" else "  updated", *numbers, "; ".join(filter(None, words))])

    for name, probe in list(overview["probes"].items())[:_MAX_PROBES]:
        shares = {group: probe[group]["share"] for group in groups(tables)}
        notes = {g: f"of only {100 * share:.4g} % of the samples" * (share < 1 - 1e-9) for g, share in shares.items()}
        unit = "" if probe["unit"] == "1" else f", {probe['unit']},"
        add(f"{name}{unit} at {probe['time']:.7g} {time}", probe, "none", notes)
    if (life := overview["life"])["prior"]["ended"]:
        notes = {group: f"{round(100 * life[group]['ended'], 2):g} % reach it by the end" for group in groups(tables)}
        add(f"time to a limit or instability, {time}", life, "not reached", notes)
    first, *widths, _ = (max(map(len, column)) for column in zip(*rows, strict=True))
    for label, *numbers, note in rows:
        cells = (number.rjust(width) for number, width in zip(numbers, widths, strict=True))
        lines.append("  ".join(["", label.ljust(first), *cells, note]).rstrip())
    if len(overview["probes"]) > _MAX_PROBES:
        lines.append(f"  and {len(overview['probes']) - _MAX_PROBES} more probes: see 'fecreep table'")
    return "\n".join(lines)


def _main_inputs(entry: dict[str, Any]) -> str:
    if entry["explained"] is None:
        return ""
    leading = [(name, size) for name, size in entry["importance"].items() if abs(size) >= 0.1][:_MAX_INPUTS]
    words = ["most by " + ", ".join(f"{name} {size:+.2f}" for name, size in leading)] * bool(leading)
    return "; ".join(words + [f"ranks explain only {entry['explained']:.0%}"] * (entry["explained"] < 0.7))


def table(options: Namespace) -> tuple[list[str], Any]:
    """The header and the rows."""
    if options.precamber is not None:
        raise ModelError("--precamber: a study keeps no fields. Give the results of 'fecreep run'.")
    tables = load(options.file)
    return _samples(tables) if options.samples else _bands(tables)


def _bands(tables: Tables) -> tuple[list[str], Any]:
    keys = ["share", "mean", *(f"p{percentile:g}" for percentile in tables["percentiles"])]
    header = ["time", "state", "probe", *("updated_" * (g == "updated") + key for g in groups(tables) for key in keys)]
    values = np.dstack([tables[f"{group}/{key}"] for group in groups(tables) for key in ("share", "mean", "bands")])
    return header, (
        [time, "before" if tables["rows/before"][row] else "", name, *values[row, probe]]
        for probe, name in enumerate(tables["probes/names"])
        for row, time in enumerate(tables["rows/time"])
    )


def _samples(tables: Tables) -> tuple[list[str], Any]:
    header = ["sample", "status", "cause", "end_time", "weight"]
    header += [f"{kind}s.{name}" for kind in ("input", "probe") for name in tables[f"{kind}s/names"]]
    columns = [tables[f"samples/{key}"] for key in ("status", "cause", "end_time")]
    columns += [
        tables[f"{groups(tables)[-1]}/weights"],
        *tables["samples/inputs"].T,
        *tables["samples/probes"][:, -1].T,
    ]
    return header, ([str(number), *row] for number, row in enumerate(zip(*columns, strict=True), 1))
