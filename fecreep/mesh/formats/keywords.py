"""The syntax of an Abaqus input file: keyword lines, each with its options and its lines of data."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from fecreep.core.errors import ModelError
from fecreep.core.text import read_text

_ITEM = re.compile(r'(?:"[^"]*"|[^,])+')


@dataclass
class Card:
    place: str
    keyword: str  # in capitals and without spaces, as are the keys of `options`
    options: dict[str, str]
    lines: list[str] = field(default_factory=list)

    def option(self, key: str) -> str:
        if not self.options.get(key):
            raise ModelError(f"{self.place}: *{self.keyword} has no {key}. Add {key}=… to the line.")
        return self.options[key]


def items(line: str) -> list[str]:
    """The items between the commas of a line, without their quotes."""
    return [item.replace('"', "").strip() for item in _ITEM.findall(line) if item.strip()]


def read_cards(path: Path) -> list[Card]:
    cards: list[Card] = []
    for entry in _entries(path, ()):
        if isinstance(entry, Card):
            cards.append(entry)
        elif cards:
            cards[-1].lines.append(entry)
    return cards


def _entries(path: Path, parents: tuple[Path, ...]) -> Iterator[Card | str]:
    """Keywords and data lines in order, with included files expanded in place."""
    lines = [line.strip() for line in read_text(path).split("\n")]
    if path.resolve() in parents:
        raise ModelError(f"{path}: the file includes itself. Remove that *INCLUDE.")
    position = 0
    while position < len(lines):
        line = lines[position]
        position = position + 1
        if not line or line.startswith("**"):
            continue
        if not line.startswith("*"):
            yield line
            continue
        place = f"{path}, line {position}"
        while line.endswith(",") and position < len(lines) and _continues(lines[position]):
            line = line + lines[position]
            position = position + 1
        keyword, *rest = items(line)
        options = {_word(key): value.strip() for key, _, value in (item.partition("=") for item in rest)}
        card = Card(place, _word(keyword[1:]), options)
        if card.keyword != "INCLUDE":
            yield card
        if card.keyword == "INCLUDE" or (card.keyword in ("NODE", "ELEMENT") and "INPUT" in options):
            yield from _entries(path.parent / card.option("INPUT").replace("\\", "/"), (*parents, path.resolve()))


def _continues(line: str) -> bool:
    """Whether a line holds further options: some tools leave a comma after the last one."""
    return not line.startswith("*") and ("=" in line or _word(line) in ("GENERATE", "INTERNAL", "UNSORTED"))


def _word(text: str) -> str:
    return "".join(text.upper().split())
