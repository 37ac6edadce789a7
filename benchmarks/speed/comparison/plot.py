"""The times of the comparisons: a panel for each model, and a pair of bars for each error."""

from itertools import groupby
from pathlib import Path

from benchmarks.speed.comparison.table import Comparison

COLUMNS = 2
COLOURS = ("tab:orange", "tab:blue")  # of the peer, and ours


def draw(comparisons: list[Comparison], file: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from matplotlib.patches import Patch

    panels = {work: list(rows) for work, rows in groupby(comparisons, lambda row: row.work)}
    lines = -(-len(panels) // COLUMNS)
    figure = Figure(figsize=(4.6 * COLUMNS, 0.3 + 2.1 * lines), layout="constrained")
    for number, (work, rows) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(lines, COLUMNS, number)
        labels = {}
        for pair, row in enumerate(rows):
            for k, (side, colour) in enumerate(zip((row.peer, row.ours), COLOURS, strict=True)):
                place = 2.5 * pair + k
                labels[place] = f"{side.program.split()[0]}, {100 * row.allowed:g} %"
                axes.barh(place, side.seconds, color=colour, alpha=0.35)
                axes.barh(place, side.solve_seconds, color=colour)
        axes.set_yticks(list(labels), list(labels.values()))
        axes.invert_yaxis()
        axes.set_title(work, fontsize=10)
        axes.set_xlabel("time on one thread, s")
    keys = [Patch(color="grey", label="the solve"), Patch(color="grey", alpha=0.35, label="the rest of the process")]
    figure.legend(handles=keys, loc="outside lower center", ncols=2, frameon=False)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "fecreep"}):
        figure.savefig(file, metadata={"Date": None})
