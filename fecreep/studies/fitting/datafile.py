"""The table in a laboratory's file: its header, its columns, and the metadata in the lines above it."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fecreep.core.arrays import Floats, Indices
from fecreep.core.errors import ModelError, suggest, warn
from fecreep.studies.fitting.cells import SPACES, Row, clean, decimal_mark, has_numbers, is_missing, is_number, number
from fecreep.studies.fitting.headings import EXAMPLES, KINDS, Unit, is_of_the_test, quantity, stated_unit, unit_of

_PAIR = re.compile(
    r"([^=:;,\t#|\"]+)[=:][\s;,\"]*((?:[^=:;,\t|\"]|(?<=\d),(?=\d))+?)(?=\s+\S+\s*[=:]|[;,\t|\"](?!\d)|$)"
)


class Metadata(NamedTuple):
    """A line of metadata above the table, such as `stress [MPa] = 10`."""

    place: str
    key: str
    value: str


@dataclass(frozen=True)
class DataFile:
    """The readings of one file, by quantity. Strains are ratios; times and stresses are in the file's `units`."""

    name: str
    lines: Indices
    columns: dict[str, Floats]
    units: dict[str, Unit]
    labels: list[str]  # the test to which each row belongs
    stated: dict[str, list[Metadata]]
    mark: str


def read_table(
    name: str, rows: list[Row], separator: str, chosen: Mapping[str, str], units: Mapping[str, Unit], mark: str | None
) -> DataFile:
    """`chosen` names columns, `units` has those of time, strain and stress, and `mark` is the decimal mark."""
    start, numeric = _first_reading(name, rows)
    for k in range(start - 1, max(start - 20, -1), -1):  # malformed first rows below a header still count as data
        if {"time", "age"} & {quantity(cell)[0] for cell in rows[k].cells} and not any(map(is_number, rows[k].cells)):
            start = next((j for j in range(k + 1, start) if _has_reading(rows[j])), start)
            break
    above, header, headings = _header(name, rows[:start], max(numeric) + 1, separator, chosen)
    body = [row for row in rows[start:] if not re.match(r"#(?![A-Z/0]+[!?]?$)|//", row[0])]  # but #N/A is a value
    places = _columns(name, header, headings, numeric, chosen)
    labels = places.pop("test", None)
    body = _readings(name, body, places, header, separator)
    cells = {role: [(f"{name}, line {row.line}", row[k]) for row in body] for role, k in places.items()}
    mark = mark or decimal_mark((cell for column in cells.values() for cell in column if is_number(cell[1])), separator)
    stated = _metadata(name, above)
    columns = {}
    file_units: dict[str, Unit] = {}
    for role, column in cells.items():
        values = np.array([np.nan if is_missing(cell) else number(cell, mark, place) for place, cell in column])
        if role == "loading_age":  # it is often written in the first row of a test only
            values = values[np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))]
        heading = headings[places[role]] if places[role] < len(headings) else ""
        kind = KINDS[role]
        heading += "".join(f" [{line.value}]" for line in stated.get(f"{kind} unit", []))
        unit = units.get(kind) or _unit(name, heading, kind)
        if per_cent := [cell for cell in column if cell[1].endswith("%")]:
            if kind != "strain" or len(per_cent) < np.count_nonzero(np.nan_to_num(values)):
                raise ModelError(f"{per_cent[0][0]}: '{per_cent[0][1]}' is in per cent, unlike the rest. Use one unit.")
            unit = Unit("%", 0.01)
        if kind == "strain":
            values = values * unit.size if unit else _unitless_strains(name, values)
        elif unit:
            values = values * (unit.size / file_units.setdefault(kind, unit).size)
        columns[role] = values
    complete = np.flatnonzero(~np.isnan(list(columns.values())).any(axis=0))
    if len(complete) < 2:
        raise ModelError(f"{name}: fewer than two rows have a value in every column that is used. Check the file.")
    if "stress" in columns and "strain" in columns:
        unpaired = np.flatnonzero(np.isnan(columns["stress"]) != np.isnan(columns["strain"]))
        if len(unpaired) > len(body) / 4:
            warn(
                f"{name}, line {body[unpaired[0]].line} and {len(unpaired) - 1} more: a row without its stress or its "
                "strain is left out. Fill in the one that was held."
            )
    names = [""]
    for row in body:
        names.append("" if labels is None else row[labels] or names[-1])
    return DataFile(
        name,
        np.array([row.line for row in body])[complete],
        {role: values[complete] for role, values in columns.items()},
        {**units, **file_units},
        [names[row + 1] for row in complete],
        stated,
        mark,
    )


def _first_reading(name: str, rows: list[Row]) -> tuple[int, list[int]]:
    """Where the readings begin, and which columns hold numbers."""
    filled = list(filter(has_numbers, rows))
    counts = Counter(k for row in filled for k, cell in enumerate(row.cells) if is_number(cell))
    usual = [k for k, count in counts.items() if count > len(filled) / 2]
    for start, row in enumerate(rows):
        numbers = sum(is_number(row[k]) for k in usual)
        if numbers >= 2 and (is_number(row[min(usual)]) or is_missing(row[min(usual)])):
            return start, sorted({k for row in rows[start:] for k, cell in enumerate(row.cells) if is_number(cell)})
    raise ModelError(
        f"{name}: there are no rows with two numbers. Give columns of time and strain, "
        "with time as a number since loading and not as a date, and with units in the header only."
    )


def _has_reading(row: Row) -> bool:
    numbers = [cell for cell in row.cells if is_number(cell) and not unit_of(cell, "strain")]
    return bool(numbers) and len(row.cells) > 1 and not _metadata("", [row]) and not re.search("^#[ #]|=", row.text)


def _header_cells(row: Row, width: int, separator: str) -> list[str]:
    """The cells of a header row. In a space-delimited file, a unit in brackets belongs to the word before it."""
    if separator != SPACES:
        return [row[0].lstrip("#/ "), *row.cells[1:]]
    text = row.text.strip().lstrip("#/ ")
    for words in (re.split(r"\s{2,}|\t", text), re.findall(r'"[^"]*"|[^\s\[(]+(?:\s*[\[(][^\])]*[\])])*', text)):
        if len(words) >= width:
            return [clean(word.strip('"')) for word in words]
    return clean(text).split()


def _header(
    name: str, rows: list[Row], width: int, separator: str, chosen: Mapping[str, str]
) -> tuple[list[Row], list[str], list[str]]:
    """The rows above the header, the names of the columns, and those names with the units under them."""
    rows = [row for row in rows if not all(is_number(cell) or is_missing(cell) for cell in row.cells)]
    table = [_header_cells(row, width, separator) for row in rows]

    def is_unit(word: str) -> bool:
        return is_missing(word) or any(unit_of(word, kind) for kind in EXAMPLES)

    def score(words: list[str]) -> float:
        if sum(map(bool, words)) < 2 or any("=" in word or word.endswith(":") or is_number(word) for word in words[:2]):
            return 0
        known = {quantity(word)[0] for word in words} - {""} | {word for word in words if word in chosen.values()}
        if separator == SPACES and len(words) != width and (len(known) < 2 or known <= {"strain", "test"}):
            return 0  # a title
        return len(known) + 0.5 * (not all(map(is_unit, words))) + 0.1

    last = range(len(rows) - 1, max(len(rows) - 5, -1), -1)
    best = max(last, key=lambda k: score(table[k]), default=None)
    if best is None or not score(table[best]):
        return rows, [], []
    headings = list(table[best])
    above = rows[:best]
    for row, words in zip(rows[best + 1 :], table[best + 1 :], strict=True):
        if sum(map(bool, words)) < 2 and not all(map(is_unit, words)) or "=" in row.text:
            above.append(row)
            continue
        if separator == SPACES and len(words) != len(headings):
            if any(map(is_unit, words)):
                raise ModelError(f"{name}, line {row.line}: not every column has a unit. Write - where one has none.")
            continue
        for k, word in enumerate(words[: len(headings)]):
            headings[k] += f" [{word.strip('[]()')}]" if word else ""
    return above, table[best], headings


def _columns(
    name: str, header: list[str], headings: list[str], numeric: list[int], chosen: Mapping[str, str]
) -> dict[str, int]:
    places = {role: _column_index(name, header, role, wanted) for role, wanted in chosen.items()}
    for role, k in places.items():
        if role != "test" and k not in numeric:
            raise ModelError(f"--column {role}: column {k + 1} of {name} holds no plain numbers. Choose another.")
    if len(set(places.values())) < len(places):
        raise ModelError("--column: one column is given for two quantities. Give each its own.")
    if not header and not places and len(numeric) == 2:
        return {"time": numeric[0], "strain": numeric[1]}
    ranks: dict[str, dict[int, int]] = {}
    for k, heading in enumerate(headings):
        role, rank = quantity(heading)
        if role and k not in places.values() and (k in numeric or role == "test"):
            ranks.setdefault(role, {})[k] = rank
    if ranks.pop("shrinkage", None) and "strain" not in places:
        warn(f"{name}: the column of shrinkage is not used. Take it off the strains first, if they include it.")
    assigned = {*places, *(["strain"] if "creep" in places else []), *(["time"] if "age" in places else [])}
    for role in sorted(ranks.keys() - assigned):
        best = [k for k, rank in ranks[role].items() if rank == max(ranks[role].values())]
        if len(best) > 1:
            raise ModelError(
                f"{name}: the columns {' and '.join(repr(header[k]) for k in best)} could each be the {role}. "
                f"Choose one by its name or number, as in --column {role}={best[0] + 1}."
            )
        places[role] = best[0]
    if "strain" in places and "creep" in places:
        raise ModelError("--column: both strain and creep are given. Keep one.")
    for needed in (("time", "age"), ("strain", "creep", "stress")):
        if not places.keys() & needed:
            available = f"The columns are {', '.join(map(repr, header))}" if header else "There is no header"
            raise ModelError(
                f"{name}: no column of numbers is known as the {needed[0]}. {available}. "
                f"Give its name or number with --column {needed[0]}=NAME, and keep units out of its cells."
            )
    return places


def _column_index(name: str, header: list[str], role: str, wanted: str) -> int:
    bare = [re.sub(r"\s*[\[(].*", "", word).lower() for word in header]
    for names, word in ((header, clean(wanted)), ([word.lower() for word in header], clean(wanted).lower())):
        if names.count(word) == 1:
            return names.index(word)
    if bare.count(wanted.lower()) == 1:
        return bare.index(wanted.lower())
    if wanted.isdecimal() and int(wanted) > 0:
        return int(wanted) - 1
    remedy = suggest(wanted, header) if header and wanted not in header else "Give its number, from 1."
    raise ModelError(f"--column {role}: {name} has no single column '{wanted}'. {remedy}")


def _readings(name: str, rows: list[Row], places: dict[str, int], header: list[str], separator: str) -> list[Row]:
    """The rows without remarks, totals and repeated headers."""
    time_column = places.get("time", places.get("age", 0))
    last = max((row.line for row in rows if is_number(row[time_column])), default=0)
    width = len(header) or Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    kept = []
    remarks = []
    for row in rows:
        place = f"{name}, line {row.line}"
        if not (is_number(row[time_column]) or is_missing(row[time_column])) and (
            row.line > last or not _has_data(row, places)
        ):
            if row.line < last and _metadata(name, [row]):
                raise ModelError(f"{place}: another test seems to begin here. Give each test a file of its own.")
            remarks += [row] if row.cells != header else []
        elif separator in (",", SPACES) and header and any(map(is_number, row.cells[width:])):
            raise ModelError(
                f"{place}: there are more numbers than the header has names. Name every column, "
                "or separate the columns by semicolons if the numbers hold commas or spaces."
            )
        elif separator == SPACES and 1 < len(row.cells) < width and not all(map(is_missing, row.cells)):
            if len(row.cells) < max(sum(map(is_number, other.cells)) for other in rows[:20]):
                raise ModelError(f"{place}: a cell is missing, and spaces do not show which. Write - in its place.")
            kept.append(row)
        else:
            kept.append(row)
    if remarks:
        more = f" and {len(remarks) - 1} more" if len(remarks) > 1 else ""
        warn(
            f"{name}, line {remarks[0].line}{more}: '{' '.join(remarks[0].cells):.40}' is no reading, and is left out."
        )
    return kept


def _has_data(row: Row, places: dict[str, int]) -> bool:
    return any(is_number(row[k]) for k in places.values()) and "=" not in row.text


def _metadata(name: str, rows: list[Row]) -> dict[str, list[Metadata]]:
    entries: dict[str, list[Metadata]] = {}
    for row in rows:
        cells = [cell for cell in row.cells if cell]
        pairs = _PAIR.findall(row.text or "\t".join(cells))
        if len(cells) in (2, 3) and is_number(cells[1]) and (len(cells) == 2 or not is_number(cells[2])):
            pairs = [(cells[0].rstrip("=: "), " ".join(cells[1:]))]
        for key, value in pairs:
            role = quantity(key := clean(key))[0]
            value = clean(value)
            role = "loading_age" if role == "age" else role
            if re.search(r"(\b|_)units?\b", key.lower()):
                role = f"{role} unit" if role in EXAMPLES else ""
            elif role not in ("stress", "strain", "loading_age") or not is_of_the_test(key):
                continue
            elif not re.match(r"[+-]?[.,]?\d", value):
                role = ""
            if role:
                entries.setdefault(role, []).append(Metadata(f"{name}, line {row.line}", key, value))
    return entries


def _unit(name: str, heading: str, kind: str) -> Unit | None:
    unit = stated_unit(heading, kind)
    if isinstance(unit, str) and unit:
        raise ModelError(
            f"{name}: '{unit}' in the heading '{heading}' is not a known unit of {kind}. "
            f"Give the unit, as in --unit {kind}={EXAMPLES[kind]}, or choose another column with --column."
        )
    return unit if isinstance(unit, Unit) else None


def _unitless_strains(name: str, values: Floats) -> Floats:
    largest = np.abs(np.nan_to_num(values)).max(initial=0)
    fault = f"{name}: the strains reach {largest:g} and have no unit"
    remedy = "Give --unit strain=microstrain, --unit strain=% or --unit strain=1."
    if largest > 5:
        raise ModelError(f"{fault}. {remedy}")
    if largest > 0.05:
        warn(f"{fault}, so they count as plain strains of up to {100 * largest:.3g} %. {remedy}")
    return values
