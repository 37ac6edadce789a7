"""The sections of the report on modes, passages, harmonic forces and fatigue."""

from collections.abc import Callable, Iterable
from html import escape
from typing import Any

import numpy as np

from fecreep.results.reader import Results
from fecreep.views import dynamic_tables as tables
from fecreep.views import words
from fecreep.views.dynamic_tables import Instant
from fecreep.views.report.charts import Charts, _curve, _text
from fecreep.views.report.text import _collapsible, _table

_MAX_TABLES = 8
_MAX_PROBES = 8
_MAX_TIMES = 4
_ABOVE = {"legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom", "x": 0}, "margin": {"t": 36}}


def sections(results: Results, charts: Charts) -> dict[str, str]:
    if not (instants := tables.instants(results)):
        return {}
    page = _Page(results, charts, instants)
    texts = {"Modes": page.modes(), "Passages": page.passages(), "Harmonics": page.harmonics()}
    return {name: text for name, text in (texts | {"Fatigue": page.fatigue()}).items() if text}


class _Page:
    def __init__(self, results: Results, charts: Charts, instants: list[Instant]) -> None:
        self._charts = charts
        self._instants = instants
        self._last = instants[-1]
        self._probe_units = results._units
        self._units = results.info["units"]
        self._shown = [
            instants[k] for k in np.unique(np.linspace(0, len(instants) - 1, _MAX_TIMES).round().astype(int))
        ]
        self._time = f"Time, {self._units['time']}"
        self._stress = "{force}/{length}²".format(**self._units)
        self._speed, self._speed_factor = tables.speed_unit(self._units)

    def _rows(self, header: list[str], make: Callable[[Instant], Iterable[tuple]]) -> str:
        rows = [(f"{instant['time']:.7g}", *row) for instant in self._instants for row in make(instant)]
        return _table([self._time, *header], rows, len(rows))

    def _chart(self, x: str, y: str, points: Callable[[Instant], Any], log: bool = False) -> str:
        """A chart with one curve for each time shown."""
        curves = [
            _curve(words.time_label(instant["time"], self._units["time"]), *points(instant)) for instant in self._shown
        ]
        axis = {"title": {"text": x}, "type": "log" if log else "linear", "exponentformat": "power"}
        up = {"title": {"text": y}, "rangemode": "tozero"}
        return self._charts._box(curves, axis, y, yaxis=up, showlegend=len(curves) > 1, **_ABOVE)

    def _axis_title(self, probe: str, per: str = "") -> str:
        return words.with_unit(_text(probe, 24), self._probe_units[probe]) + per

    def _probes(self, kind: str, draw: Callable[[str, str], str]) -> str:
        """Charts for each analysis of this kind and each active probe."""
        probes = [name for name, value in self._last.get("present", {}).items() if not np.isnan(value)]
        names = list(self._last[kind])
        text = ""
        for name in names[:_MAX_TABLES]:
            boxes = "".join(draw(name, probe) for probe in probes[:_MAX_PROBES])
            text += f'<h3>{escape(name)}</h3><div class="pair">{boxes}</div>'
        if len(probes) > _MAX_PROBES or len(names) > _MAX_TABLES:
            text += f'<p class="note">Charts are drawn for the first {_MAX_PROBES} probes and {_MAX_TABLES} tables.</p>'
        return text

    def modes(self) -> str:
        if "frequencies" not in self._last:
            return ""
        force = self._units["force"]
        note = f"All that counts as mass weighs {words.number(self._last['weight'])} {force} at the last time."
        header = [
            "Mode",
            "Frequency, Hz",
            "Period, s",
            f"Modal weight, {force}",
            *(f"Mass along {a}, %" for a in "xyz"),
        ]
        table = self._rows(
            header, lambda f: ((*row[:4], *np.round(100 * np.array(row[4:]), 1)) for row in tables.modes(f))
        )
        text = f'<p class="note">{note} The shapes are among the fields of the view above.</p>'
        return text + _collapsible("Frequencies", table, len(self._instants) * len(self._last["frequencies"]) <= 24)

    def passages(self) -> str:
        if not self._last["passages"]:
            return ""

        def rows(instant: Instant, dynamic: bool) -> Iterable[tuple]:
            for name, probe, present, *values, speed, factor, low, high in tables.envelopes(instant):
                place = name, words.with_unit(probe, self._probe_units[probe])
                if not dynamic:
                    yield *place, present, *values[:2], low, high
                elif not np.isnan(speed):
                    yield *place, *values[2:], speed * self._speed_factor, factor

        note = "The charts show changes from the long-term value. A total is that value with the worst passage."
        header = ["Passage", "Probe", "Long-term", "Static: least", "greatest", "Total: least", "greatest"]
        text = f'<p class="note">{note}</p>' + self._rows(header, lambda instant: rows(instant, False))
        if any("speeds" in passage for passage in self._last["passages"].values()):
            header[2:] = "At speed: least", "greatest", f"Critical speed, {self._speed}", "Dynamic factor"
            text += self._rows(header, lambda instant: rows(instant, True))
        return text + self._probes("passages", self._passage)

    def _passage(self, name: str, probe: str) -> str:
        def of(instant: Instant, key: str) -> Any:
            values = instant["passages"][name][key]
            return values[probe] if isinstance(values, dict) else values

        def sweep(y: str, values: Callable[[Instant], Any]) -> str:
            return self._chart(f"Speed, {self._speed}", y, lambda f: (of(f, "speeds") * self._speed_factor, values(f)))

        x = f"Influence line: place of the axle, {self._units['length']}"
        per = f" per {self._units['force']}"
        text = self._chart(
            x, self._axis_title(probe, per), lambda instant: (of(instant, "distance"), of(instant, "influence"))
        )
        if "speeds" not in self._last["passages"][name]:
            return text
        x = f"Seconds, at the critical speed: {words.number(of(self._last, 'critical_speed') * self._speed_factor)} "
        x += self._speed + " at the last time" * (len(self._shown) > 1)
        text += self._chart(x, self._axis_title(probe), lambda instant: of(instant, "history").T)
        if len(of(self._last, "speeds")) > 1:
            text += sweep(f"Largest {self._axis_title(probe)}", lambda instant: np.abs(of(instant, "extremes")).max(1))
            if np.isfinite(of(self._last, "acceleration")).any():
                text += sweep(
                    f"Acceleration of {self._axis_title(probe, '/s²')}", lambda instant: of(instant, "acceleration")
                )
        return text

    def harmonics(self) -> str:
        def draw(name: str, probe: str) -> str:
            def points(instant: Instant) -> tuple:
                return instant["harmonics"][name]["frequencies"], instant["harmonics"][name]["amplitude"][probe]

            return self._chart("Frequency, Hz", f"Amplitude of {self._axis_title(probe)}", points)

        return self._probes("harmonics", draw) if self._last["harmonics"] else ""

    def fatigue(self) -> str:
        if not self._last["fatigue"]:
            return ""

        def rows(instant: Instant) -> Iterable[tuple]:
            for *stresses, life, damage in tables.fatigue(instant):
                yield *stresses, tables.years(life, self._units), damage

        def exceeded(name: str, instant: Instant) -> tuple:
            ranges, _, counts, _ = instant["fatigue"][name]["spectrum"].T
            ends = np.append(counts[0] / 2, counts.cumsum()) if len(counts) else np.ones(2)
            return ends.repeat(2)[1:-1], ranges.repeat(2) if len(counts) else np.zeros(2)

        header = ["Place", f"Least stress, {self._stress}", "Greatest", "Largest range", "Life, years", "Miner's sum"]
        note = "A life is that under the state of its time. Miner's sum counts from the first time in the table."
        boxes = [
            self._chart(
                f"{_text(name)}: cycles in a period with at least this range",
                f"Stress range, {self._stress}",
                lambda instant, name=name: exceeded(name, instant),  # type: ignore[misc]
                log=True,
            )
            for name in list(self._last["fatigue"])[:_MAX_TABLES]
        ]
        return f'<p class="note">{note}</p>{self._rows(header, rows)}<div class="pair">{"".join(boxes)}</div>'
