"""What the design codes for concrete share: their keys, and the step from the model's units to days, mm and MPa."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.core.errors import ModelError
from fecreep.core.table import Age, Size, Strength, Units
from fecreep.laws.law import OWN_SIZE, SEALED, Law, OfAge
from fecreep.laws.material import Bound, Expansion, Material
from fecreep.laws.temperature import TemperatureHistory
from fecreep.laws.values import EXTRAPOLATED, PerCent, Range

YOUNGEST = 1e-3  # days. Younger concrete counts as this old, so that its compliance is huge but finite.
_OLDEST = 1e15  # days. An infinite age counts as this, since a hyperbola of it would be NaN
_THICKEST = 1e60  # mm. Sealed concrete has this notional size, at which all terms of drying vanish
NO_SIZE = "Give either notional_size (2 · area / drying perimeter) or volume_to_surface (half of that)"
LINEAR = 0.4  # of fcm(t): the stress up to which creep is linear (MC2010, 5.1-74)
UNDERRATED = "Creep is underrated there: lower the stress, or use the law 'mc2010' with nonlinear_creep = true."

_RANGES = {
    "E": Range("GPa", allowed=(1, 200), usual=(10, 60), typical=33),
    "notional_size": Range("mm", allowed=(5, 20_000), usual=(25, 3000), typical=200),
    "volume_to_surface": Range("mm", allowed=(2.5, 10_000), usual=(12.5, 1500), typical=100),
}
_CURING = Range("day", allowed=(0, np.inf), usual=(0, 365), typical=3)
_WEIGHT = Range("kN/m3", allowed=(0, np.inf), usual=(8, 250), typical=25)


def _unadjusted(age: Floats) -> Floats:
    return age


@dataclass(frozen=True)
class Mix:
    """A concrete and its surroundings in the units of the codes' formulas."""

    fcm: float  # MPa
    fck: float  # MPa
    modulus: float  # MPa, at 28 days
    humidity: float  # 0 to 1
    size: Any  # mm: the notional size, twice the volume over the drying surface. A number, or an array of them
    drying_from: float  # days
    day: float  # in the model's unit of time
    mpa: float  # in the model's unit of stress
    mm: float  # in the model's unit of length
    temperature: TemperatureHistory = field(default_factory=TemperatureHistory)
    maturity: OfAge = _unadjusted  # the age in days, adjusted for the effect of temperature on hardening
    drying_age: OfAge = _unadjusted  # and for its effect on drying

    @property
    def dries(self) -> Any:
        return self.size < _THICKEST

    def along(self, age: Floats) -> "Mix":
        """With its sizes along the first axis of these ages."""
        return replace(self, size=self.size.reshape(-1, *[1] * (age.ndim - 1))) if np.ndim(self.size) else self

    def drying(self, age: Floats) -> Floats:
        """The days at 20 °C for which the concrete has dried."""
        return np.maximum(self.drying_age(age) - self.drying_age(np.array(self.drying_from)), 0)


def hyperbola(duration: Floats, half_time: float | Floats, power: float | Floats = 1) -> Floats:
    """(d / (half_time + d))^power, which rises from 0 to 1."""
    return (duration / (half_time + duration)) ** power


def root_growth(age: Floats, hardening: float) -> Floats:
    """β_cc = fcm(t) / fcm: EN 1992-1-1:2004, 3.2; MC2010, 5.1-51."""
    return np.exp(hardening * (1 - np.sqrt(28 / np.maximum(age, YOUNGEST))))


class Concrete(Material):
    """The base of the design-code laws. Their formulas take a `Mix` and days, and return MPa or 1 / MPa."""

    # EN 1992-1-1:2004, 3.1.3(5); MC1990, 2.1.8.3; MC2010, 5.1.10.3; ACI 209R-92, 2.9. GL2000, B3 and B4 name none.
    thermal_expansion: Expansion = 1e-5
    fcm: Strength | None = None
    fck: Strength | None = None
    E: Strength | None = None
    humidity: PerCent | None = None
    notional_size: Size | None = None
    volume_to_surface: Size | None = None
    drying_from: Age | None = None
    sealed: bool = False

    _autogenous: ClassVar[bool] = False  # whether the code has a shrinkage without drying
    _drying_changes_creep: ClassVar[bool] = False
    _usual_fcm: ClassVar[tuple[float, float]]  # MPa
    _driest: ClassVar[float] = 40  # per cent: the least humidity that the code covers
    _least_curing: ClassVar[float] = 0  # days

    @abstractmethod
    def _code_modulus(self, fcm: float) -> float:
        """The modulus at 28 days."""

    @abstractmethod
    def _growth(self, mix: Mix, age: Floats) -> Floats:
        """The compressive strength over that at 28 days."""

    @abstractmethod
    def _instant(self, mix: Mix, age: Floats) -> Floats:
        """The compliance at the instant of loading."""

    @abstractmethod
    def _creep(self, mix: Mix, age: Floats, duration: Floats) -> Floats:
        """The compliance that follows it."""

    @abstractmethod
    def _shrinkage(self, mix: Mix, age: Floats) -> Floats:
        """The free strain: negative, except in swelling."""

    def _fcm(self, mix: Mix, age: Floats) -> Floats:
        """The mean compressive strength."""
        return mix.fcm * self._growth(mix, age)

    def _fck(self, mix: Mix, age: Floats) -> Floats:
        """EN 1992-1-1:2004, 3.1.2 (5): fcm(t) less its margin, and from 28 days on fck."""
        slope, margin = self._margin()
        return np.clip((self._fcm(mix, age) - margin) / slope, 0, mix.fck)

    def _fctm(self, mix: Mix, age: Floats) -> Floats:
        """The mean tensile strength: EN 1992-1-1:2004, table 3.1 and 3.4 (the power is 1 before 28 days)."""
        growth = self._growth(mix, age)
        at_28 = 0.3 * mix.fck ** (2 / 3) if mix.fck <= 50 else 2.12 * np.log1p(mix.fcm / 10)
        return at_28 * np.minimum(growth, growth ** (2 / 3))

    def _margin(self) -> tuple[float, float]:
        """a and b of fcm = a · fck + b, in MPa."""
        return 1, 8

    def _earliest_loading(self) -> float:
        """The least age at loading that the code covers, in days."""
        return 1

    def _corners(self, mix: Mix) -> list[float]:
        """The ages in days, besides the start of drying, at which a formula changes."""
        return []

    def _mix(self, units: Units) -> Mix:
        mpa = units._size("MPa")
        day = units._size("day")
        slope, margin = self._margin()
        fcm = self.fcm / mpa if self.fcm else slope * (self.fck or 0) / mpa + margin
        fck = self.fck / mpa if self.fck else (fcm - margin) / slope
        # formulas switch at round strengths: do so alike in all units
        fcm = round(fcm, 9)
        fck = round(fck, 9)
        modulus = self.E / mpa if self.E else self._code_modulus(fcm)
        size = np.minimum(self._size() / units._size("mm"), _THICKEST)
        humidity = 1.0 if self.sealed or self.humidity is None else self.humidity / 100
        drying_from = float(f"{(self.drying_from or 0) / day:.15g}")
        return Mix(fcm, fck, modulus, humidity, size, drying_from, day, mpa, units._size("mm"))

    def _size(self) -> Any:
        """The notional size."""
        if self.sealed:
            return SEALED
        return 2 * (self.volume_to_surface or OWN_SIZE) if self.notional_size is None else self.notional_size

    def _lacks_size(self) -> bool:
        return not self.sealed and self.notional_size is None and self.volume_to_surface is None

    def _with_size(self, size: float | Floats) -> Self:
        sizes = np.where(size == OWN_SIZE, self._size(), size)
        return self.model_copy(update={"notional_size": sizes[()], "volume_to_surface": None})

    def _law(self, units: Units) -> Law:
        if self._lacks_size() or not np.all(self._size()):
            raise ModelError(f"notional_size: the size is needed. {NO_SIZE}.")
        return replace(super()._law(units), sized=lambda sizes: self._with_size(sizes)._law(units))

    def _in_units(self, formula: Callable[[Mix, Floats], Floats], units: Units, power: int) -> OfAge:
        """A formula whose result is in MPa to the `power`, as a function in the model's units."""
        mix = self._mix(units)
        scale = units._size("MPa") ** power
        return lambda age: scale * formula(mix.along(age), np.minimum(np.maximum(age / mix.day, YOUNGEST), _OLDEST))

    def _unscaled(self, units: Units) -> Law:
        mix = self._mix(units)
        day = mix.day
        mpa = mix.mpa
        drying = [self.drying_from] if self.drying_from and self._needs_drying_from() else []
        return Law(
            self._in_units(self._instant, units, -1),
            lambda age, duration: self._creep(mix.along(age), np.maximum(age / day, YOUNGEST), duration / day) / mpa,
            shrinkage=lambda age: self._shrinkage(mix.along(age), np.maximum(age / day, 0)),
            kinks=(*drying, *(day * age for age in self._corners(mix))),
            hardens=True,
        )

    def _modulus(self, units: Units) -> float:
        return self._mix(units).modulus * units._size("MPa")

    def _strength(self, units: Units) -> OfAge:
        return self._in_units(self._fcm, units, 1)

    def _characteristic(self, units: Units) -> OfAge:
        return self._in_units(self._fck, units, 1)

    def _tensile(self, units: Units) -> OfAge:
        return self._in_units(self._fctm, units, 1)

    def _stress_bounds(self, units: Units) -> tuple[Bound | None, Bound | None]:
        remedy = "It is taken as uncracked, and so too stiff: give it tensile_strength = true, and reinforcement."
        tension = Bound(self._tensile(units), "the tensile strength", remedy)
        return tension if self.tensile_strength is False else None, self._linear_range(units)

    def _linear_range(self, units: Units) -> Bound:
        strength = self._strength(units)
        return Bound(lambda age: LINEAR * strength(age), "the 0.4 fcm(t) of linear creep", UNDERRATED)

    def _ranges(self) -> dict[str, Range]:
        slope, margin = self._margin()
        low, high = self._usual_fcm
        usual_fck = round((low - margin) / slope, 1), round((high - margin) / slope, 1)
        return _RANGES | {
            "fcm": Range("MPa", allowed=(10, 200), usual=self._usual_fcm, typical=38),
            "fck": Range("MPa", allowed=(5, 190), usual=usual_fck, typical=30),
            "drying_from": replace(_CURING, usual=(self._least_curing, _CURING.usual[1])),
        }

    def _has_shrinkage(self) -> bool:
        return self._autogenous or not self.sealed

    def _needs_drying_from(self) -> bool:
        return not self.sealed and (self._shrinks_by_law() or self._drying_changes_creep)

    def _check(self, units: Units) -> None:
        super()._check(units)
        if self.fcm is None and self.fck is None:
            raise ValueError("fcm: the strength is missing. Give the mean strength fcm or the characteristic fck.")
        if self.notional_size and self.volume_to_surface:
            raise ValueError(f"notional_size: the size is needed only once. {NO_SIZE}.")
        for key, limits in self._ranges().items():
            limits.check(key, getattr(self, key), units)
        if self.fcm and self.fck:
            raise ValueError("fck: the strength is given twice. Keep either fcm or fck.")
        if self.humidity is None and not self.sealed:
            raise ValueError("humidity: this key is missing. Give that of the air in per cent, or sealed = true.")
        if self.humidity is not None and not 5 <= self.humidity <= 100:
            example = 100 * self.humidity if 0.05 <= self.humidity <= 1 else 60
            raise ValueError(
                f"humidity: {self.humidity:g} % is outside 5 to 100 %. Write it in per cent, such as {example:g}."
            )
        if self.drying_from is None and self._needs_drying_from():
            raise ValueError('drying_from: this key is missing. Give the age at which curing ends, such as "3 day".')
        if self.relaxation:
            raise ValueError("relaxation: this is for prestressing steel. Move it to the material of the tendon.")

    def _warnings(self, units: Units) -> list[str]:
        messages = super()._warnings(units)
        for key, limits in self._ranges().items():
            messages += limits.warnings(key, getattr(self, key), units)
        if 0 < self.unit_weight < _WEIGHT.usual[0] * units._size(_WEIGHT.unit):
            messages += _WEIGHT.warnings("unit_weight", self.unit_weight, units)
        if self.sealed:
            idle = [key for key in self._keys_of_drying() if key in self.model_fields_set]
            messages += [f"{key}: sealed concrete does not dry, so this does nothing. Remove the key." for key in idle]
            messages += self._sealed_warnings()
        elif self.humidity is not None and self.humidity < self._driest:
            cause = f"{self.humidity:g} % is below the {self._driest:g} % that '{self.law}' covers"
            messages.append(f"humidity: {cause}. {EXTRAPOLATED}")
        return messages

    def _keys_of_drying(self) -> list[str]:
        return ["humidity", "notional_size", "volume_to_surface", "drying_from"]

    def _sealed_warnings(self) -> list[str]:
        """As `_warnings`, where it or a part of it is sealed."""
        return []

    def _loading_warnings(self, units: Units, age: float) -> list[str]:
        mix = self._mix(units)
        days = round(age / mix.day, 9)
        earliest = self._earliest_loading()
        if max(days, float(mix.maturity(np.array(days)))) >= earliest:
            return []
        cause = f"'{self.law}' covers loading from day {earliest:g} on, and this concrete is loaded at {days:.3g} days"
        return [f"law: {cause}. {EXTRAPOLATED}"]
