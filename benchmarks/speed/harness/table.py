"""The rows that benchmarks give, and their Markdown."""

from dataclasses import dataclass, field
from typing import ClassVar


def rounded(number: float, digits: int = 3) -> str:
    return f"{float(f'{number:.{digits}g}'):g}"


@dataclass
class Row:
    """The ratio is `seconds` over `against`. A row without a target has no `met`."""

    HEADINGS: ClassVar = (
        "Work",
        "Time, s",
        "Against, s",
        "Ratio",
        "Target",
        "Met",
        "Errors and counts",
        "Peak memory, GB",
    )

    work: str
    seconds: float | None = None
    against: float | None = None
    target: str = ""
    met: bool | None = None
    notes: str = ""
    memory: tuple[int, ...] = ()  # bytes, in the order of the times
    raw: dict = field(default_factory=dict)  # only for the JSON file

    def cells(self) -> list[str]:
        ratio = self.seconds / self.against if self.seconds is not None and self.against else None
        numbers = ["" if n is None else rounded(n) for n in (self.seconds, self.against, ratio)]
        met = "" if self.met is None else "yes" if self.met else "**no**"
        return [self.work, *numbers, self.target, met, self.notes, " / ".join(f"{m / 1e9:.2f}" for m in self.memory)]


def compare(
    work: str, run: dict, base: dict, bound: float, also: dict[str, bool] | None = None, notes: str = "",
    key: str = "solve_seconds",
) -> Row:  # fmt: skip
    """A run that may take `bound` times as long as its base, and must `also` meet some named conditions."""
    also = also or {}
    met = run[key] <= bound * base[key] and all(also.values())
    target = ", ".join([f"≤ {bound:g}", *also])
    return Row(work, run[key], base[key], target, met, notes, (run["memory"], base["memory"]), {"runs": [run, base]})


def counts(run: dict) -> str:
    return ", ".join(f"{key} {run[key]:,}" for key in ("unknowns", "steps", "factorisations", "substitutions"))


def markdown(rows: list) -> str:
    """Of rows of one class."""
    headings = rows[0].HEADINGS
    lines = [headings, ["---"] * len(headings), *(row.cells() for row in rows)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
