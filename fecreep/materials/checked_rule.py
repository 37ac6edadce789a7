"""The calls of a user's rule, with checks of what it returns."""

from typing import Any, NamedTuple

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.core.errors import ModelError
from fecreep.laws.rule import UserRule
from fecreep.materials.inelastic import FibreLayout


class Points(NamedTuple):
    """Fibres at one time. The history variables lie side by side in the columns of one array."""

    stress: Floats
    history: Floats

    def finite(self) -> bool:
        return bool(np.isfinite(self.stress).all() and np.isfinite(self.history).all())


class Call(NamedTuple):
    """The arguments of one update."""

    trial: Floats
    moduli: Floats
    history: Floats
    age: Floats
    dt: float


class CheckedRule:
    """Calls the user's code on copies of flat arrays, and turns its faults into errors that name the material."""

    def __init__(self, rule: UserRule, layout: FibreLayout) -> None:
        self._rule = rule
        self._elasticity = layout.elasticity
        self.place = f"materials.{layout.material}.rule"
        self.name = type(rule).__name__
        try:
            given = rule.initial_history(len(layout.elasticity))
            values = {name: np.array(value, float) for name, value in given.items()}
        except Exception as error:
            cause = f"{self.name}.initial_history failed with {type(error).__name__}: {error}"
            raise ModelError(f"{self.place}: {cause}. Make it return a dictionary of numbers or arrays.") from error
        self._shapes = {name: value.shape for name, value in values.items()}
        ends = np.cumsum([value.size for value in values.values()], dtype=int)
        self.columns = {name: slice(end - values[name].size, end) for name, end in zip(values, ends, strict=True)}
        self.initial = np.concatenate([np.zeros(0), *(value.ravel() for value in values.values())])

    def __call__(self, call: Call) -> Points:
        count, components = call.trial.shape
        elasticity = call.moduli[:, None, None] * self._elasticity
        history = {
            name: call.history[:, self.columns[name]].reshape(count, *shape).copy()
            for name, shape in self._shapes.items()
        }
        try:
            with np.errstate(all="ignore"):
                found = self._rule.update(call.trial.copy(), elasticity, history, call.age.copy(), call.dt)
        except Exception as error:
            cause = f"{self.name}.update failed with {type(error).__name__}: {str(error).rstrip('.')}"
            remedy = f"Make it take the arrays of many fibres, here trial stresses of the shape {count, components}."
            if isinstance(error, KeyError):
                remedy = "Give each history variable its first value in initial_history."
            raise ModelError(f"{self.place}: {cause}. {remedy}") from error
        if not (isinstance(found, tuple | list) and len(found) == 2 and isinstance(found[1], dict)):
            cause = f"{self.name}.update does not return the stress and a dictionary"
            raise ModelError(f"{self.place}: {cause}. End it with: return stress, history")
        if found[1].keys() != self._shapes.keys():
            cause = f"{self.name}.update returns the history {list(found[1])}, and starts with {list(self._shapes)}"
            raise ModelError(f"{self.place}: {cause}. Name the same variables in update and initial_history.")
        new = np.empty_like(call.history)
        for name, shape in self._shapes.items():
            new[:, self.columns[name]] = self._array(found[1][name], f"'{name}'", (count, *shape)).reshape(count, -1)
        return Points(self._array(found[0], "the stress", call.trial.shape), new)

    def _array(self, value: Any, what: str, shape: tuple[int, ...]) -> Floats:
        if not isinstance(value, np.ndarray) or value.dtype.kind not in "fiub":
            cause = f"{self.name}.update does not return {what} as an array of real numbers"
            raise ModelError(f"{self.place}: {cause}. Return a NumPy array of the shape {shape}.")
        if value.shape != shape:
            cause = f"{self.name}.update returns {what} in the shape {value.shape}"
            raise ModelError(f"{self.place}: {cause}. Return the shape {shape}, with a row for each fibre.")
        return value.astype(float)
