"""Numbers, units and times as they are shown."""

import numpy as np

from fecreep.results.reader import Results


def number(value: float, digits: int = 4) -> str:
    if np.isnan(value):
        return "–"
    if np.isinf(value):
        return "∞" if value > 0 else "−∞"
    text = f"{abs(value):.0f}" if 10**digits <= abs(value) < 1e7 else f"{abs(value):.{digits}g}"
    return f"−{text}" if value < 0 else text


def unit(text: str) -> str:
    return "" if text == "1" else text.replace("*", "·").replace("^2", "²").replace("^3", "³")


def with_unit(name: str, text: str) -> str:
    return f"{name}, {unit(text)}" if unit(text) else name


def clipped(text: str, most: int = 40) -> str:
    """On one line."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if len(text) <= most else text[: most - 1] + "…"


def moment(time: float, name: str) -> str:
    years = f" ({time / 365.25:.3g} year)" if name == "day" and time >= 365 else ""
    return f"{time:.7g} {name}{years}"


def state_name(results: Results, state: str) -> str:
    """Its time, and the stage that it follows or precedes at that time."""
    row = results._kept[state]
    stages = results.stages
    when = moment(results.times[row], results.info["units"]["time"])
    if row == 0 or stages[row] != stages[row - 1]:
        return f"{when}, after “{clipped(stages[row])}”"
    if row + 1 < len(stages) and stages[row + 1] != stages[row]:
        return f"{when}, before “{clipped(stages[row + 1])}”"
    return when
