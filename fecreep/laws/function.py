"""A compliance given as Python code: a function, or the method of a user's class."""

from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import BeforeValidator

from fecreep.core.arrays import Floats
from fecreep.core.errors import ModelError
from fecreep.core.faults import Place
from fecreep.core.table import Units, UserTable
from fecreep.laws.concrete import YOUNGEST
from fecreep.laws.law import Law
from fecreep.laws.material import Material

_ROUNDING = 1e-9  # a relative fall of J up to this is not the function's fault


def _callable(value: Any) -> Any:
    if not callable(value):
        raise ValueError(
            "this is not a Python function, and a model file never runs code. "
            "Pass it from a script, as Compliance(J=…) or a subclass of UserLaw, or tabulate it with the law 'curves'."
        )
    return value


class UserLaw(UserTable, Material):
    """A linear law of creep, which takes the keys of every material.

    Subclass it, declare the parameters as annotated fields, and write `compliance`. All numbers are in the model's
    units. The methods are faster if they take NumPy arrays, and are otherwise called value by value.
    """

    law: Literal["function"] = "function"

    _foreign: ClassVar[tuple[str, ...]] = ("update", "initial_history")
    _remedy: ClassVar[str] = "Write only 'compliance' and 'free_shrinkage' here, and a nonlinear update in a UserRule."

    @abstractmethod
    def compliance(self, t: Any, s: Any) -> Any:
        """J(t, s): the strain at the age t under a unit stress that acts from the age s."""

    def free_shrinkage(self, age: Any) -> Any:
        """The strain at an age without stress, which is negative for shrinkage. By default there is none."""
        return 0.0

    def _plain(self, place: Place) -> Any:
        """The model holds it as a `Compliance`."""
        return super()._plain(place) | {"J": _LawMethods(self)}

    def _unscaled(self, units: Units) -> Law:
        return Compliance(J=_LawMethods(self))._unscaled(units)

    def _modulus(self, units: Units) -> float:
        return Compliance(J=_LawMethods(self))._modulus(units)


@dataclass(frozen=True)
class _LawMethods:
    """A `UserLaw` as the function of a `Compliance`."""

    law: UserLaw

    def __call__(self, t: Any, s: Any) -> Any:
        return self.law.compliance(t, s)

    def _described(self) -> str:
        return self.law._described()


class Compliance(Material):
    """J(t, s): the strain at the age t under a unit stress that acts from the age s, in the model's units."""

    law: Literal["function"] = "function"
    J: Annotated[Callable[[Any, Any], Any], BeforeValidator(_callable)]

    def _compliance(self) -> "_Function":
        name = "compliance" if isinstance(self.J, _LawMethods) else "J"
        return _Function(
            self.J, name, "the age t and the age at loading s ≤ t", "positive strain per stress", 0, np.inf
        )

    def _has_shrinkage(self) -> bool:
        return isinstance(self.J, _LawMethods) and type(self.J.law).free_shrinkage is not UserLaw.free_shrinkage

    def _shrinkage(self, age: Floats) -> Floats:
        assert isinstance(self.J, _LawMethods)
        function = _Function(
            self.J.law.free_shrinkage, "free_shrinkage", "the age", "plain strain within ±0.1", -0.1, 0.1
        )
        return function(np.maximum(age, 0))

    def _values(self, t: Floats, s: Floats) -> Floats:
        return self._compliance()(t, s)

    def _creep(self, age: Floats, duration: Floats) -> Floats:
        age, duration = np.broadcast_arrays(age, duration)
        # Each age once more with no duration, and all in order, so that a fall shows between neighbours
        ages, which = np.unique(age.ravel(), return_inverse=True)
        s = np.append(ages, age)
        t = np.append(ages, age + duration)
        values = self._values(t, s)
        order = np.lexsort((t, s))
        early = order[:-1]
        late = order[1:]
        for i in np.flatnonzero((s[early] == s[late]) & (values[late] < values[early] * (1 - _ROUNDING)))[:1]:
            a = early[i]
            b = late[i]
            raise ModelError(
                f"{self._compliance().name}: it falls from J({t[a]:.9g}, {s[a]:.9g}) = {values[a]:.9g} "
                f"to J({t[b]:.9g}, {s[b]:.9g}) = {values[b]:.9g}. Make it rise with t, its first argument."
            )
        return np.maximum(values[len(ages) :] - values[which], 0).reshape(age.shape)

    def _unscaled(self, units: Units) -> Law:
        youngest = 0.0
        try:
            self._values(np.zeros(1), np.zeros(1))
        except ModelError:  # no stiffness at age 0
            youngest = YOUNGEST * units._size("day")
        return Law(
            lambda age: self._values(np.maximum(age, youngest), np.maximum(age, youngest)),
            lambda age, duration: self._creep(np.maximum(age, youngest), duration),
            shrinkage=self._shrinkage if self._has_shrinkage() else None,
            hardens=youngest > 0,
        )

    def _modulus(self, units: Units) -> float:
        age = np.array(28 * units._size("day"))
        return 1 / float(self._values(age, age))

    def _check(self, units: Units) -> None:
        super()._check(units)
        day = units._size("day")
        self._creep(np.array(28 * day), day * np.array([0.01, 1]))
        if self._shrinks_by_law():
            self._shrinkage(np.array(28 * day))


@dataclass(frozen=True)
class _Function:
    """A user's function of ages, whose values must lie between `low` and `high`."""

    code: Callable[..., Any]
    name: str
    takes: str
    gives: str
    low: float
    high: float

    def __call__(self, *ages: Floats) -> Floats:
        shape = np.broadcast(*ages).shape
        flat = [np.broadcast_to(age, shape).ravel() for age in ages]
        with np.errstate(all="ignore"):
            values = self._at_all(flat)
        for i in np.flatnonzero(~((self.low < values) & (values < self.high)))[:1]:
            call = self._call(*(age[i] for age in flat))
            raise ModelError(f"{self.name}: {call} is {values[i]:g}. Make it return a finite, {self.gives}.")
        return values.reshape(shape)

    def _call(self, *ages: float) -> str:
        return f"{self.name}({', '.join(f'{age:g}' for age in ages)})"

    def _at(self, *ages: float) -> float:
        try:
            return float(self.code(*ages))
        except Exception as error:
            raise ModelError(
                f"{self.name}: {self._call(*ages)} failed with {type(error).__name__}: {error}. "
                f"Make it take {self.takes}, and return a number."
            ) from error

    def _at_all(self, ages: list[Floats]) -> Floats:
        """In one call if the function takes arrays, and agrees with itself on single numbers."""
        with suppress(Exception):
            values = np.asarray(self.code(*(age.copy() for age in ages))).astype(float, casting="same_kind")
            ends = [self._at(*(age[i] for age in ages)) for i in (0, -1)]
            if values.shape == ages[0].shape and np.allclose(values[[0, -1]], ends, 1e-9, 0):
                return values
        return np.array([self._at(*row) for row in zip(*(age.tolist() for age in ages), strict=True)])
