"""The base of every input table, and the kinds of value that its keys take."""

import math
import re
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, time
from functools import cache
from inspect import isroutine
from itertools import pairwise
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, get_args

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_core import core_schema

from fecreep.core import subclasses
from fecreep.core.errors import ModelError, nearest, refusal, suggest
from fecreep.core.faults import MISPLACED, TOP_LEVEL, Place, WrongKey, at, messages, shown
from fecreep.core.units import FORCES, LENGTHS, TIMES, Dimension, read_unit, read_value

LARGEST = 1e60  # squares and products of inputs stay finite
SMALLEST = 1e-60  # and so do their inverses
KINDS = ("law", "shape", "type", "code")  # keys that say which table this is


@cache
def _keys(table: type[BaseModel]) -> dict[str, Any]:
    """The keys of a table, with their defaults where those are words."""
    fields = table.model_fields.items()
    return {
        key: f.default if isinstance(f.default, str) else None for name, f in fields for key in (f.alias or name, name)
    }


def spelled(table: type[BaseModel], given: dict[Any, Any]) -> dict[Any, Any]:
    """Spell keys, and the word that names a table's kind, as the table does. A wrong key's value becomes its fault."""
    keys = _keys(table)
    found = {}
    for key, value in given.items():
        right = key if key in keys else next((k for k in keys if fold(k) == fold(str(key))), None)
        if right is None:
            found[str(key)] = _unknown(str(key), keys)
        elif right != key and (right in given or right in found):
            found[key] = WrongKey(f"'{right}' is given twice, in two spellings. Keep one.")
        elif right in KINDS and keys[right] and fold(str(value)) == fold(keys[right]):
            found[right] = keys[right]
        else:
            found[right] = value
    return found


def _unknown(key: str, keys: dict[str, Any]) -> WrongKey:
    if key in TOP_LEVEL:
        return WrongKey(MISPLACED)
    return WrongKey(f"this key is not known. {suggest(key, keys)}", nearest(key, keys))


if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass as _TableType
else:

    class _TableType(type(BaseModel)):
        def __call__(cls, *unnamed, **keys):
            """Only a script calls a class. Validation does not, so it goes on collecting the faults of inner tables."""
            if unnamed:
                raise ModelError(f"{cls.__name__}: a value has no key. Write each as key=value.")
            if missing := sorted(cls.__abstractmethods__):
                raise ModelError(f"{cls.__name__}: it has no method '{missing[0]}'. Write one in a subclass.")
            try:
                return super().__call__(**keys)
            except ValidationError as error:
                raise refusal(messages(error, (cls.__name__,))) from None


class Table(BaseModel, metaclass=_TableType):
    """A table of the model file. A value with a unit is converted once the model's units are known."""

    model_config = ConfigDict(extra="forbid", defer_build=True, validate_by_name=True, allow_inf_nan=False)
    _remedy: ClassVar[str] = (
        "Let a subclass only change defaults and add helper methods. "
        "For a material of your own, subclass fecreep.UserLaw or fecreep.UserRule."
    )

    def _check(self, units: "Units") -> None:
        """Raise ValueError if keys contradict each other. All values are now in the model's units."""

    def _warnings(self, units: "Units") -> list[str]:
        """Values that are allowed but unusual, each as "key: cause. Remedy."."""
        return []

    def _changes(self) -> Iterator[str]:
        """What the class of this table, which is a user's, does that its keys do not tell."""
        return subclasses.changes(type(self))

    def _lost_behaviour(self) -> str:
        """The fault of a table that is more than its keys, or else nothing."""
        kind = type(self)
        base = subclasses.built_in(kind)
        found = [f"replaces '{name}'" for name in vars(self) if name[0] == "_" and isroutine(getattr(base, name, None))]
        if kind is not base:
            found += self._changes()
        return f"this {kind.__name__} {found[0]}, which the analysis would ignore. {self._remedy}" if found else ""

    def _plain(self, place: Place) -> Any:
        """The keys that are given, or that a subclass has given another default."""
        base = subclasses.built_in(type(self))
        found = {}
        for key, field in base.model_fields.items():
            value = getattr(self, key)
            # A list or a dictionary may have been filled since the table was made.
            given = key in self.model_fields_set or key in KINDS or (isinstance(value, list | dict) and value)
            if value is not None and (given or type(self) is not base):
                value = plain(value, (*place, key))
                if given or value != plain(field.get_default(call_default_factory=True)):
                    found[field.alias or key] = value
        return found

    if not TYPE_CHECKING:  # which would then let any attribute be set

        def __setattr__(self, key, value):
            if not key.startswith("_") and key not in (keys := type(self).model_fields):
                raise ModelError(f"{type(self).__name__}.{key}: this key is not known. {suggest(key, keys)}")
            super().__setattr__(key, value)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        return spelled(cls, given) if isinstance(given, dict) else given

    @model_validator(mode="after")
    def _checked(self, info: ValidationInfo) -> Any:
        if info.context:
            self._check(info.context["units"])
        return self


class UserTable(Table):
    """The base of the tables that users subclass. Their instance itself is run, so its own fields are never lost."""

    model_config = ConfigDict(arbitrary_types_allowed=True)
    _foreign: ClassVar[tuple[str, ...]] = ()  # methods of the other such table, which this one never calls

    def _changes(self) -> Iterator[str]:
        keys = subclasses.built_in(type(self)).model_fields
        yield from (
            f"overrides '{name}'" for name in subclasses.overrides(type(self)) if name[0] == "_" or name in keys
        )
        yield from (f"defines '{name}'" for name in subclasses.added_names(type(self)) if name in self._foreign)

    def _described(self) -> str:
        """The class with its own parameters, in full and the same in every process, so that checkpoints compare."""
        common = subclasses.built_in(type(self)).model_fields
        with np.printoptions(threshold=sys.maxsize, floatmode="unique"):
            parameters = [
                f"{key}={native(getattr(self, key))!r}" for key in type(self).model_fields if key not in common
            ]
        return re.sub(r" at 0x[0-9a-fA-F]+", "", f"Python class {type(self).__name__}({', '.join(parameters)})")


def keyword(choices: Any) -> BeforeValidator:
    """Take the words of a Literal in any letter case and spacing, and name the nearest to a wrong one."""
    words = get_args(choices)
    known = {fold(word): word for word in words}

    def spell(value: Any) -> Any:
        if isinstance(value, str) and value in words:  # first, since "my" and "My" are two quantities
            return value
        if isinstance(value, str) and fold(value) in known:
            return known[fold(value)]
        raise ValueError(f"{shown(value)} is not allowed here. {suggest(str(value), words)}")

    return BeforeValidator(spell)


def fold(word: str) -> str:
    word = word if word.isascii() else unicodedata.normalize("NFKC", word)
    return "".join(word.lower().replace(",", ".").replace("_", "").replace("-", "").split())


_LengthUnit = Literal["m", "cm", "mm", "in", "ft"]
_ForceUnit = Literal["N", "kN", "MN", "lbf", "kip", "kgf", "tf"]
_TimeUnit = Literal["s", "h", "day", "year"]


def _unit_of(sizes: dict[str, float]) -> BeforeValidator:
    """Take other names of the same units too, such as "days"."""

    def spell(value: Any) -> Any:
        if str(value) == "mN":
            raise ValueError("'mN' would be a millinewton. Write 'MN' for a meganewton.")
        for name in sizes:
            with suppress(ValueError):
                if fold(str(value)) == fold(name) or read_unit(str(value)) == read_unit(name):
                    return name
        raise ValueError(f"{shown(value)} is not allowed here. Use one of: {', '.join(sizes)}.")

    return BeforeValidator(spell)


class Units(Table):
    """The units of every plain number in a model and in its results."""

    length: Annotated[_LengthUnit, _unit_of(LENGTHS)]
    force: Annotated[_ForceUnit, _unit_of(FORCES)]
    time: Annotated[_TimeUnit, _unit_of(TIMES)]

    def _size(self, unit: str) -> float:
        """How many of the model's units make one `unit`: in mm and N, "GPa" is 1000."""
        size, kind = read_unit(unit)
        ours = LENGTHS[self.length] ** kind.length * FORCES[self.force] ** kind.force * TIMES[self.time] ** kind.time
        return size / ours


class Quantity(float):
    """A value with its own unit, in a table that has not yet met the model's units."""

    text: str


@dataclass(frozen=True)
class Measure:
    """Marks a number as having the dimension of the unit `like`, so that it may be written with any such unit."""

    like: str
    sign: Literal["any", "positive", "not negative"] = "any"

    def read(self, value: Any, units: Units | None) -> float:
        value = value.text if isinstance(value, Quantity) else native(value)
        if isinstance(value, str):
            number = self._convert(value, units)
        elif isinstance(value, Real) and not isinstance(value, bool):
            number = float(value) if abs(value) <= LARGEST else math.inf  # type: ignore[operator]
        elif isinstance(value, date | time):
            raise ValueError(f"{value} is a date or a time of day. Write a number, counting time from an origin.")
        else:
            raise ValueError(f"{shown(value)} is not a number. Write a number, with or without a unit.")
        if not abs(number) <= LARGEST:
            raise ValueError(f"{value!s:.30} is not a finite number of sensible size. Write the real value.")
        if self.sign != "any" and (number < 0 or (number == 0 and self.sign == "positive")):
            raise ValueError(f"{value} is out of range. Write a value that is {self.sign}.")
        if self.sign == "positive" and number < SMALLEST:
            raise ValueError(f"{value} is too small to compute with. Write the real value.")
        return number

    def _convert(self, text: str, units: Units | None) -> float:
        number, unit = read_value(text, self.like)
        if not unit:
            return number
        kind = read_unit(unit)[1]
        wanted = read_unit(self.like)[1]
        if kind != wanted and (
            wanted.angle > 0 or kind._replace(angle=0) != wanted._replace(angle=0) or kind.angle > 0
        ):
            remedy = "Write a plain number." if wanted == Dimension() else f"Write it in a unit such as {self.like}."
            raise ValueError(f"'{text}' has the wrong kind of unit. {remedy}")
        if units:
            # Rounded, so that "300 mm" is the same number as 0.3 and times written in two ways coincide.
            return float(f"{number * units._size(unit):.15g}")
        waiting = Quantity(number)
        waiting.text = text
        return waiting

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        return core_schema.with_info_plain_validator_function(
            lambda value, info: self.read(value, info.context["units"] if info.context else None)
        )


Number = Annotated[float, Measure("1")]
PositiveNumber = Annotated[float, Measure("1", "positive")]
Ratio = Annotated[float, Measure("1", "not negative")]
Length = Annotated[float, Measure("m")]
Size = Annotated[float, Measure("m", "positive")]
Area = Annotated[float, Measure("m2", "positive")]
Time = Annotated[float, Measure("day")]
Age = Annotated[float, Measure("day", "not negative")]
Duration = Annotated[float, Measure("day", "positive")]
Strength = Annotated[float, Measure("MPa", "positive")]
Count = Annotated[int, BeforeValidator(lambda value: _whole(value)), Field(ge=1)]


def _whole(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"{str(value).lower()} is not a number. Write a whole number.")
    if isinstance(value, int) and abs(value) > LARGEST:
        raise ValueError("this is not a number of sensible size. Write the real value.")
    return value


def native(value: Any) -> Any:
    """Python's own numbers and lists for those of NumPy."""
    return value.tolist() if hasattr(value, "tolist") else value


def listed(value: Any) -> list[Any]:
    """One value stands for a list of one."""
    value = native(value)
    return list(value) if isinstance(value, list | tuple | range) else [value]


LISTED = BeforeValidator(listed)


def _rising(rows: list[tuple[float, float]], info: ValidationInfo) -> list[tuple[float, float]]:
    if info.context and any(b[0] <= a[0] for a, b in pairwise(rows)):
        raise ValueError("the ages do not rise from row to row. Put the rows in order, each age once.")
    return rows


# For an age table: Annotated[list[tuple[Age, Strength]], Field(min_length=1), RISING]
RISING = AfterValidator(_rising)


def plain(value: Any, place: Place = ()) -> Any:
    """A table as the nested dictionaries and lists of its model file. `place` is where it lies, for errors."""
    if isinstance(value, Table):
        if fault := value._lost_behaviour():
            raise ModelError(at(place or (type(value).__name__,), fault))
        return value._plain(place)
    if isinstance(value, dict):
        return {native(key): plain(item, (*place, str(key))) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item, (*place, number)) for number, item in enumerate(value)]
    return value.text if isinstance(value, Quantity) else native(value)


def described(value: Any) -> str:
    """Text in place of Python code, which no file can hold."""
    if hasattr(value, "_described"):
        return value._described()
    return f"Python function {getattr(value, '__name__', '')}".strip()
