"""A compliance given as a Python function."""

from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator

from fecreep.core.arrays import Floats
from fecreep.core.errors import ModelError
from fecreep.core.table import Units
from fecreep.laws.concrete import YOUNGEST
from fecreep.laws.law import Law
from fecreep.laws.material import Material

_ROUNDING = 1e-9  # a relative fall of J up to this is not the function's fault


def _callable(value: Any) -> Any:
    if not callable(value):
        raise ValueError(
            "this is not a Python function, and a model file never runs code. "
            "Pass the function from a script, as Compliance(J=…), or tabulate it with the law 'curves'."
        )
    return value


class Compliance(Material):
    """J(t, s): the strain at the age t under a unit stress that acts from the age s, in the model's units."""

    law: Literal["function"] = "function"
    J: Annotated[Callable[[Any, Any], Any], BeforeValidator(_callable)]

    def _at(self, t: float, s: float) -> float:
        try:
            return float(self.J(t, s))
        except Exception as error:
            raise ModelError(
                f"J: J({t:g}, {s:g}) failed with {type(error).__name__}: {error}. "
                "Make it take the age t and the age at loading s ≤ t, and return a number."
            ) from error

    def _at_all(self, t: Floats, s: Floats) -> Floats:
        """In one call if the function takes arrays, and agrees with itself on single numbers."""
        with suppress(Exception):
            values = np.asarray(self.J(t.copy(), s.copy())).astype(float, casting="same_kind")
            if values.shape == t.shape and np.allclose(
                values[[0, -1]], [self._at(t[i], s[i]) for i in (0, -1)], 1e-9, 0
            ):
                return values
        return np.array([self._at(*pair) for pair in zip(t.tolist(), s.tolist(), strict=True)])

    def _values(self, t: Floats, s: Floats) -> Floats:
        t, s = np.broadcast_arrays(t, s)
        shape = t.shape
        t = t.ravel()
        s = s.ravel()
        with np.errstate(all="ignore"):
            values = self._at_all(t, s)
        for i in np.flatnonzero(~(np.isfinite(values) & (values > 0)))[:1]:
            raise ModelError(
                f"J: J({t[i]:g}, {s[i]:g}) is {values[i]:g}. Make it return a finite, positive strain per stress."
            )
        return values.reshape(shape)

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
                f"J: it falls from J({t[a]:.9g}, {s[a]:.9g}) = {values[a]:.9g} to J({t[b]:.9g}, {s[b]:.9g}) = "
                f"{values[b]:.9g}. Make it rise with t, its first argument."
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
            hardens=youngest > 0,
        )

    def _modulus(self, units: Units) -> float:
        age = np.array(28 * units._size("day"))
        return 1 / float(self._values(age, age))

    def _check(self, units: Units) -> None:
        super()._check(units)
        day = units._size("day")
        self._creep(np.array(28 * day), day * np.array([0.01, 1]))
