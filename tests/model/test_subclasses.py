"""A subclass of a table keeps its defaults and helpers. One whose behaviour would be lost is refused."""

from functools import cached_property
from typing import ClassVar

import pytest
from pydantic import ConfigDict, Field, field_validator, model_validator

import fecreep as fc
from benchmarks.verification._models import UNITS
from fecreep.core.table import Table, plain
from tests.support.building import E, force

CONCRETE = {"fck": 30, "humidity": 60, "notional_size": 0.2, "cement": "42.5 N", "drying_from": 3}


def tie(kind=fc.Model, **tables):
    """A bar of unit length and area under a unit force."""
    whole = {
        "units": UNITS,
        "materials": {"m": fc.Elastic(E=E)},
        "sections": {"s": fc.Rectangle(material="m", width=1, depth=1)},
        "nodes": {"A": [0, 0, 0], "B": [1, 0, 0]},
        "members": {"bar": {"nodes": ["A", "B"], "section": "s", "type": "truss"}},
        "supports": {"end": {"at": "A", "fix": ["ux"]}},
        "loads": {"P": force("B", fx=1)},
        "analysis": {"end": 0},
        "probes": {"u": {"quantity": "ux", "at": "B"}},
    }
    return kind(**{key: table for key, table in (whole | tables).items() if table is not None})


class Softer(fc.Elastic):
    def _unscaled(self, units):
        return super().model_copy(update={"E": 1})._unscaled(units)


class Grandchild(Softer):
    pass


class WithCompliance(fc.Elastic):
    def compliance(self, t, s):
        return 1.0


class Mixin:
    def _modulus(self, units):
        return 1.0


class Mixed(Mixin, fc.Elastic):
    pass


class WithKey(fc.Elastic):
    viscosity: float = 1.0


class WithValidator(fc.Elastic):
    @field_validator("E")
    @classmethod
    def halve(cls, value):
        return value / 2


class WithModelValidator(fc.Elastic):
    @model_validator(mode="after")
    def look(self):
        return self


class WithProperty(fc.Elastic):
    @property
    def poisson(self):
        return 0.4


class Open(fc.Elastic):
    model_config = ConfigDict(extra="allow")


class LawWithHook(fc.UserLaw):
    E: float

    def compliance(self, t, s):
        return 1 / self.E

    def _modulus(self, units):
        return 1.0


class LawWithUpdate(fc.UserLaw):
    E: float

    def compliance(self, t, s):
        return 1 / self.E

    def update(self, trial, elasticity, history, age, dt):
        return trial / 2, history


@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        (Softer, "overrides '_unscaled'"),
        (Grandchild, "overrides '_unscaled'"),
        (WithCompliance, "defines 'compliance'"),
        (Mixed, "overrides '_modulus'"),
        (WithKey, "adds the key 'viscosity'"),
        (WithValidator, "adds the validator 'halve'"),
        (WithModelValidator, "adds the validator 'look'"),
        (WithProperty, "overrides 'poisson'"),
        (Open, "takes unknown keys"),
        (LawWithHook, "overrides '_modulus'"),
        (LawWithUpdate, "defines 'update'"),
    ],
)
def test_a_material_that_changes_behaviour_is_refused(kind, cause):
    materials = {"m": kind(E=E)}
    message = f"^materials.m: this {kind.__name__} {cause}.*UserRule"
    for tool in (fc.run, fc.check, fc.buckling, fc.modes, fc.tabulate_law):
        with pytest.raises(fc.ModelError, match=message):
            tool(tie(materials=materials))
    with pytest.raises(fc.ModelError, match=message):
        fc.analyse_section({"units": UNITS, "materials": materials})


def test_a_constant_of_a_design_code_cannot_be_replaced():
    class Annotated(fc.MC2010):
        _driest: ClassVar[float] = 0

    class Assigned(fc.MC2010):
        _driest = 0

    for kind in (Annotated, Assigned):
        with pytest.raises(fc.ModelError, match="overrides '_driest'"):
            fc.check(tie(materials={"m": kind(**CONCRETE)}))


def test_a_method_cannot_be_replaced_on_an_instance():
    material = fc.Elastic(E=E)
    material._spring = lambda: None
    with pytest.raises(fc.ModelError, match="materials.m: this Elastic replaces '_spring'"):
        fc.check(tie(materials={"m": material}))


def test_the_place_of_any_table_is_named():
    class Mine(fc.Model):
        def _stages(self):
            return []

    class Tapered(fc.Rectangle):
        taper: float = 0.1

    with pytest.raises(fc.ModelError, match="^Mine: this Mine overrides '_stages'"):
        fc.check(tie(Mine))
    section = fc.BeamSection(parts=[fc.Bar(material="m", area=0.01), Tapered(material="m", width=1, depth=1)])
    with pytest.raises(fc.ModelError, match=r"^sections.s.parts\[2\]: this Tapered adds the key 'taper'"):
        fc.check(tie(sections={"s": section}))


@pytest.mark.parametrize("name", [name for name in fc.__all__ if name[0].isupper() and not name.startswith("User")])
def test_every_public_table_is_guarded_and_may_be_subclassed(name):
    base = getattr(fc, name)
    if issubclass(base, Table):
        given = {key: 1 for key, field in base.model_fields.items() if field.is_required()}
        empty = type("Empty", (base,), {"__module__": __name__})
        assert plain(empty.model_construct(**given)) == plain(base.model_construct(**given))
        checking = type("Checking", (base,), {"__module__": __name__, "_check": lambda self, units: None})
        with pytest.raises(fc.ModelError, match="overrides '_check'"):
            plain(checking.model_construct(**given))
    else:
        assert name.endswith(("Error", "Warning")) or name in ("Buckling", "Modes", "Results")


def test_defaults_and_helpers_are_kept():
    class Steel(fc.Elastic):
        """With a docstring."""

        E: float | str = "200 GPa"
        grade: ClassVar[str] = "S355"

        def shear_modulus(self):
            return self.E / (2 + 2 * self.poisson)

        @cached_property
        def label(self):
            return self.grade

        def __repr__(self):
            return self.label

    class Square(fc.Rectangle):
        def __init__(self, side):
            super().__init__(material="m", width=side, depth=side)

    class Pull(fc.Force):
        fx: float = 3.0

    class Metric(fc.Model):
        units: fc.Units = Field(default_factory=lambda: fc.Units(**UNITS))

    steel = Steel()
    assert repr(steel) == "S355"
    model = tie(Metric, units=None, materials={"m": steel}, sections={"s": Square(side=2)}, loads={"P": Pull(at="B")})
    assert fc.run(model)["u"] == pytest.approx(3 / (200_000 * 4))


def test_a_default_of_a_common_key_of_a_users_law_is_kept():
    class Swelling(fc.UserLaw):
        thermal_expansion: float = 1e-5

        def compliance(self, t, s):
            return 1 / E

    model = tie(materials={"m": Swelling()}, loads={"T": fc.Temperature(on="bar", change=10)})
    assert fc.run(model)["u"] == pytest.approx(1e-4)
