"""CSV output that is safe to open in a spreadsheet."""

import csv
import math
from collections.abc import Iterable
from typing import Any, TextIO


def write_csv(file: TextIO, header: list[str], rows: Iterable[Iterable[Any]]) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)


def _cell(value: Any) -> str:
    if isinstance(value, str):  # a spreadsheet would run a name such as "=A1" as a formula
        return "'" + value if value.startswith(("=", "+", "-", "@", "\t", "\r")) else value
    return str(value) if isinstance(value, int) else "" if math.isnan(value) else repr(float(value))
