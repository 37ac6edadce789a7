"""Which rule a material has, if it is not linear."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from fecreep.core.table import Units
from fecreep.laws.material import Material
from fecreep.laws.mc2010 import MC2010
from fecreep.laws.norton import Norton
from fecreep.materials.cracking import FADING, Cracking, Displaced
from fecreep.materials.high_stress import HighStress
from fecreep.materials.inelastic import Layout, Rule
from fecreep.materials.norton import NortonRule
from fecreep.materials.yielding import Crushing, Yielding


class Recipe(NamedTuple):
    kind: type[Rule]
    make: Callable[[Layout], Rule]


def recipe(material: Material, units: Units) -> Recipe | None:
    """There is one exactly if the material names a `_nonlinear` key."""
    if isinstance(material, Norton):
        return Recipe(NortonRule, partial(NortonRule, material))
    cracks = material._cracks_at(units)
    if material.yield_stress:
        steel = material.yield_stress, material.hardening_modulus, material._modulus(units)
        if cracks:
            fading = FADING * units._size("day")
            return Recipe(Crushing, lambda layout: Crushing(Cracking(layout, cracks, steel[2], fading), *steel))
        return Recipe(Yielding, lambda layout: Yielding(layout, *steel))
    if isinstance(material, MC2010) and (material.nonlinear_creep or material.sustained_strength):
        keys = material._strength(units), units._size("day"), material.nonlinear_creep, material.sustained_strength
        return Recipe(
            HighStress, lambda layout: HighStress(layout, *keys, cracks and _cracking(material, units, layout))
        )
    return Recipe(Cracking, partial(_cracking, material, units)) if cracks else None


def _cracking(material: Material, units: Units, layout: Layout) -> Rule:
    strength, modulus = material._cracks_at(units), material._modulus(units)
    assert strength
    if layout.shell and len(layout.elasticity) == 1:
        return Displaced(layout, strength, modulus)
    return Cracking(layout, strength, modulus, FADING * units._size("day"))
