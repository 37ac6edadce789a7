"""Units of measure: their sizes in SI, and the reading of values such as "38 N/mm²"."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from fecreep.core.errors import suggest


class Dimension(NamedTuple):
    length: int = 0
    force: int = 0
    time: int = 0
    temperature: int = 0
    angle: int = 0


_POUND = 4.4482216152605
_INCH = 0.0254
_GRAVITY = 9.80665
LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": _INCH, "ft": 12 * _INCH}
FORCES = {"N": 1.0, "kN": 1e3, "MN": 1e6, "lbf": _POUND, "kip": 1e3 * _POUND, "kgf": _GRAVITY, "tf": 1e3 * _GRAVITY}
TIMES = {"s": 1.0, "h": 3600.0, "day": 86400.0, "year": 365.25 * 86400}


def _catalogue() -> dict[str, tuple[float, Dimension]]:
    kip = FORCES["kip"]
    foot = LENGTHS["ft"]
    day = TIMES["day"]
    year = TIMES["year"]
    kinds = {
        Dimension(length=1): LENGTHS
        | {"km": 1e3, "inch": _INCH, "inches": _INCH, "foot": foot, "feet": foot}
        | dict.fromkeys(("metre", "metres", "meter", "meters"), 1.0),
        Dimension(force=1): FORCES | {"GN": 1e9, "lb": _POUND, "kips": kip},
        Dimension(time=1): TIMES
        | {"sec": 1.0, "second": 1.0, "seconds": 1.0, "min": 60.0, "minute": 60.0, "minutes": 60.0}
        | {"hr": 3600.0, "hour": 3600.0, "hours": 3600.0, "d": day, "days": day, "week": 7 * day, "weeks": 7 * day}
        | {"month": year / 12, "months": year / 12, "a": year, "y": year, "yr": year, "yrs": year, "years": year},
        Dimension(length=-2, force=1): {"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "bar": 1e5}
        | {"psi": _POUND / _INCH**2, "ksi": kip / _INCH**2, "psf": _POUND / foot**2, "ksf": kip / foot**2},
        Dimension(length=1, force=1): {"Nm": 1.0, "Nmm": 1e-3, "kNm": 1e3, "kNcm": 10.0, "MNm": 1e6},
        Dimension(length=-1, force=1): {"plf": _POUND / foot, "klf": kip / foot},
        Dimension(length=-3, force=1): {"pcf": _POUND / foot**3, "kcf": kip / foot**3},
        Dimension(time=-1): {"Hz": 1.0},
        Dimension(length=1, time=-1): {"mph": 5280 * foot / 3600},
        Dimension(temperature=1): {"K": 1.0, "°C": 1.0, "°F": 5 / 9},  # differences of temperature
        Dimension(angle=1): {"rad": 1.0, "mrad": 1e-3, "deg": 0.017453292519943295, "°": 0.017453292519943295},
        Dimension(): {"1": 1.0, "%": 0.01, "‰": 0.001},
    }
    return {name: (size, kind) for kind, sizes in kinds.items() for name, size in sizes.items()}


_UNITS = _catalogue()
# In another letter case these could as well be milli as mega, or a metre as nothing.
_CASE_MATTERS = {"mn", "mnm", "nm"}
_FOLDED = {name.lower(): name for name in _UNITS if name.lower() not in _CASE_MATTERS}
_VALUE = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*)", re.DOTALL)
_FACTOR = re.compile(r"(1|[^\d^+-]+)\^?([+-]?\d)?")


@lru_cache(256)
def read_unit(text: str) -> tuple[float, Dimension]:
    """The size in SI and the dimension of a unit such as "kN/m^2" or "kip*ft"."""
    if len(text) > 60:
        raise ValueError(f"'{text[:20]}…' is too long for a unit. Write one such as kN/m2.")
    size = 1.0
    powers = [0] * len(Dimension._fields)
    for side, product in enumerate(text.replace("**", "^").split("/")):
        for word in re.findall(r"[^\s*·⋅()]+", re.sub(r"-(?=[A-Za-z])", " ", product)):
            match = _FACTOR.fullmatch(word)
            name = match[1] if match else word
            name = name if name in _UNITS or name == "mPa" else _FOLDED.get(name.lower(), name)
            if not match or name not in _UNITS:
                raise ValueError(f"'{word}' is not a known unit. {suggest(name, _UNITS)}")
            power = int(match[2] or 1) * (-1 if side else 1)
            size *= _UNITS[name][0] ** power
            powers = [total + power * base for total, base in zip(powers, _UNITS[name][1], strict=True)]
    return size, Dimension(*powers)


def read_value(text: str, like: str = "") -> tuple[float, str]:
    """Split "35cm" into its number and its unit, which may be empty. `like` is the example unit in error messages."""
    plain = unicodedata.normalize("NFKC", text).replace("−", "-").strip()
    match = _VALUE.fullmatch(plain)
    if not match:
        example = f', or one with its unit such as "2 {like}"' if like not in ("", "1") else ""
        raise ValueError(f"'{text:.60}' is not a number. Write a number{example}.")
    if re.match(r"[,'.]\d|\d+(?![\d/]|\s*/)", match[2]):
        raise ValueError(f"'{text}' is ambiguous. Write it with a decimal point and no thousands separator.")
    return float(match[1]), match[2]
