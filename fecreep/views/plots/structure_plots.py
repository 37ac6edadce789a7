"""Deflected shapes, force diagrams, contours, reactions and modes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from fecreep.core.arrays import Floats, Mask
from fecreep.core.errors import ModelError
from fecreep.results.index import Names
from fecreep.views import words
from fecreep.views.plots.canvas import GREY, INK, PALE, Canvas, choose_view, colours, headline, sheet
from fecreep.views.quantities import Quantity
from fecreep.views.states import Mode, States

_MOST_DIAGRAMS = 2000  # elements; more are coloured instead
_MOST_LABELS = 16
# The local axis along which a positive value is drawn, and its sense. Moments lie on the side in tension.
_SIDES = {"My": (2, -1), "Mz": (1, -1), "Vy": (1, 1)}


@dataclass(frozen=True)
class Picture:
    """A state of a run, or its change since an earlier one, and what of it is to be drawn."""

    states: States
    state: str
    earlier: str | None
    where: Mapping[str, Names]
    view: str | None

    def shape(self, scale: float | None) -> Figure:
        moves = self.states.moves(self.state, self.earlier)
        sizes = np.where(self.states.scene.chosen(self.where), np.linalg.norm(moves, axis=1), np.nan)
        sizes[self.states.scene.tendons] = np.nan
        scale = self.states.scene.magnification(np.nanmax(self._some(sizes))) if scale is None else scale
        return self._coloured(sizes, "Displacement", self._length, scale)

    def field(self, quantity: Quantity, scale: float | None) -> Figure:
        if quantity.rows == "supported":
            return self._reactions(quantity)
        values = self.states.values(quantity, self.state, self.earlier, self.where)
        if quantity.rows == "nodes":
            values[self.states.scene.tendons] = np.nan
        drawn = np.isfinite(self._some(values)[self.states.scene.lines[:, 1]]).sum()
        if quantity.rows in ("lines", "part_rows") and scale is None and drawn <= _MOST_DIAGRAMS:
            return self._diagram(quantity, values)
        return self._coloured(values, quantity.title, quantity.unit, scale or 0)

    @property
    def _length(self) -> str:
        return self.states.results.info["units"]["length"]

    def _some(self, values: Floats) -> Floats:
        if np.isnan(values).all():
            when = words.state_name(self.states.results, self.state)
            remedy = "Choose another time or place. A 'general' section has no corners for stresses."
            raise ModelError(f"plot: nothing that is chosen has such a value at {when}. {remedy}")
        return values

    def _finish(
        self, figure: Figure, canvas: Canvas, subject: str, shown: Mask, points: Floats | None = None
    ) -> Figure:
        results = self.states.results
        states = self.states
        held = states.scene.supports(states.stage(self.state), shown)
        canvas.supports(held, states.layout.points if points is None else points)
        canvas.finish(self._length)
        when = words.state_name(results, self.state)
        when = f"Change from {words.state_name(results, self.earlier)} to {when}" if self.earlier else f"At {when}"
        chosen = [f"{key} {', '.join(map(str, np.atleast_1d(names)))}" for key, names in self.where.items() if names]
        headline(figure, results.info["title"], "; ".join([subject, *chosen]) + f"\n{when}")
        return figure

    def _coloured(self, values: Floats, title: str, unit: str, scale: float) -> Figure:
        states = self.states
        scene = self.states.scene
        shown = ~np.isnan(values)
        points = scene.points + (scale * np.nan_to_num(states.moves(self.state, self.earlier)) if scale else 0)
        both = np.concatenate([points[shown], scene.points[shown]])
        view = choose_view(both, self.view)
        figure, (axes,) = sheet(both, view)
        canvas = Canvas(axes, scene, view)
        key = colours(values)
        cells = points[scene.shells][shown[scene.shells]]
        plane = len(cells) and not scale and view != "3d" and choose_view(cells, None) == view
        if plane and shown[scene.triangles].all(1).any():
            key = canvas.contours(values, key)
            canvas.outline(points, shown, INK, zorder=3)
        else:
            canvas.outline(scene.points, shown if scale else states.stands(self.state) & scene.chosen(self.where))
            paint = key.to_rgba(np.nan_to_num(values))
            canvas.solid(points, shown, paint)
            pieces = np.stack([scene.tendons[:, :-1], scene.tendons[:, 1:]], axis=-1).reshape(-1, 2)
            pieces = pieces[shown[pieces].all(1)]
            canvas.strokes(canvas.flat(points[pieces]), paint[pieces].mean(1), 2, zorder=3)
        low = np.nanargmin(values)
        high = np.nanargmax(values)
        for vertex in sorted({low, high}, key=lambda k: -abs(values[k])):
            if abs(values[vertex]) > 0.01 * np.nanmax(np.abs(values)):
                canvas.label(points[vertex], words.number(values[vertex]), 0.03 * states.layout.size, dot=True)
        bar = figure.colorbar(
            key, ax=axes, shrink=0.8, aspect=25, label=words.with_unit(title, unit).replace("$", r"\$")
        )
        bar.formatter.set_powerlimits((-3, 5))  # type: ignore[attr-defined]
        bar.formatter.set_useOffset(False)  # type: ignore[attr-defined]
        nodes = states.layout.points + scale * np.nan_to_num(
            states.results._change("displacement", self.state, self.earlier)[:, :3]
        )
        subject = (
            f"{title} from {words.number(values[low])} to {words.number(values[high])} {words.unit(unit)}".rstrip()
        )
        return self._finish(figure, canvas, subject + f"; shape × {words.number(scale)}" * bool(scale), shown, nodes)

    def _diagram(self, quantity: Quantity, values: Floats) -> Figure:
        scene = self.states.scene
        layout = self.states.layout
        lines = np.flatnonzero(~np.isnan(values[scene.lines]).any(1))
        along = values[scene.lines[lines]]
        base = scene.points[scene.lines[lines]]
        size = np.linalg.norm(np.ptp(base, axis=(0, 1)))
        largest = np.abs(along).max()
        # The more members there are in a space, the less room each diagram has.
        height = 0.14 * size * min(1, size / np.diff(layout["lines/reach"][lines]).sum()) ** 0.7
        axis, sense = _SIDES.get(quantity.component, (2, 1))
        sideways = sense * layout["lines/axes"][lines, axis]
        tips = base + (along * height / (largest or 1))[..., None] * sideways[:, None]
        around = self.states.stands(self.state) & scene.chosen(self.where)
        around[scene.tendons] = False
        both = np.concatenate([scene.points[around], tips.reshape(-1, 3)])
        view = choose_view(both, self.view)
        figure, (axes,) = sheet(both, view)
        canvas = Canvas(axes, scene, view)
        for part, colour in ((along.clip(0), "#f0c3ba"), (along.clip(max=0), "#bcd0e8")):
            edge = base + (part * height / (largest or 1))[..., None] * sideways[:, None]
            canvas.areas(np.concatenate([base, edge[:, ::-1]], axis=1)[part.any(1)], color=colour, linewidths=0.4)
        canvas.strokes(canvas.flat(tips), INK, 0.7, zorder=2)
        canvas.outline(scene.points, around)
        canvas.strokes(canvas.flat(base), INK, 1.5, zorder=3)
        _label_peaks(canvas, layout["lines/nodes"][lines], along, base, tips, 0.08 * size)
        extremes = (
            f"from {words.number(along.min())} to {words.number(along.max())} {words.unit(quantity.unit)}".rstrip()
        )
        side = "on the side in tension" if quantity.component in ("My", "Mz") else "positive in red"
        return self._finish(figure, canvas, f"{quantity.title} {extremes}, {side}", around)

    def _reactions(self, quantity: Quantity) -> Figure:
        states = self.states
        scene = self.states.scene
        values = self._some(states.quantities.values(quantity, self.state, self.earlier, self.where)[:, 0])
        shown = states.stands(self.state)
        nodes = np.flatnonzero(np.nan_to_num(values))
        view = choose_view(scene.points[shown], self.view)
        figure, (axes,) = sheet(scene.points[shown], view)
        canvas = Canvas(axes, scene, view)
        canvas.outline(scene.points, shown, width=1.2)
        for node in nodes[np.argsort(-np.abs(values[nodes]))]:
            canvas.label(states.layout.points[node], words.number(values[node]), 0.04 * states.layout.size)
        total = f"{words.number(np.nansum(values))} {words.unit(quantity.unit)}"
        return self._finish(figure, canvas, f"{words.with_unit(quantity.title, quantity.unit)}; in sum {total}", shown)


def _label_peaks(canvas: Canvas, ends: Any, values: Floats, base: Floats, tips: Floats, gap: float) -> None:
    """The least and greatest value, then other peaks as far as there is room."""
    sizes = np.abs(values)
    padded = np.pad(sizes, ((0, 0), (1, 1)))
    peak = (sizes >= padded[:, :-2]) & (sizes >= padded[:, 2:]) & (sizes > 0.03 * sizes.max())
    beside = np.zeros(ends.max() + 1)  # the largest value next to each node
    np.maximum.at(beside, ends, np.maximum(sizes[:, [0, -1]], sizes[:, [1, -2]]))
    peak[:, [0, -1]] &= sizes[:, [0, -1]] >= (1 - 1e-6) * beside[ends]
    found = np.flatnonzero(peak)
    first = [k for k in (values.argmin(), values.argmax()) if sizes.flat[k] > 0.01 * sizes.max()]
    count = 0
    for k in [*first, *found[np.argsort(-sizes.flat[found], kind="stable")]]:
        tip = tips.reshape(-1, 3)[k]
        foot = base.reshape(-1, 3)[k]
        count += canvas.label(tip, words.number(values.flat[k]), gap, below=canvas.flat(tip - foot)[1] < 0)
        if count == _MOST_LABELS:
            break


def plot_modes(states: States, modes: list[Mode], subject: str, view: str | None) -> Figure:
    scene = states.scene
    size = 0.08 * states.layout.size
    moves = [states.mode_moves(mode) for mode in modes]
    every = np.concatenate([scene.points + size * np.nan_to_num(move) for move in moves])
    view = choose_view(every, view)
    figure, panels = sheet(every, view, len(modes), len({mode.number for mode in modes}))
    for axes, mode, move in zip(panels, modes, moves, strict=True):
        canvas = Canvas(axes, scene, view)
        sizes = np.linalg.norm(move, axis=1)
        shown = ~np.isnan(sizes)
        canvas.outline(scene.points, shown, GREY if len(scene.lines) < _MOST_DIAGRAMS else PALE)
        paint = colours(np.array([0.0, 1.0])).to_rgba(np.nan_to_num(sizes))
        canvas.solid(scene.points + size * np.nan_to_num(move), shown, paint)
        canvas.supports(scene.supports(mode.stage, shown), states.layout.points)
        canvas.finish(states.results.info["units"]["length"], bare=len(modes) > 1)
        axes.set_title(mode.title.replace(": ", "\n") if len(modes) > 1 else mode.title, fontsize=10)
    headline(figure, states.results.info["title"], subject)
    return figure
