"""Materials made from their keys, without a model."""

from pydantic import TypeAdapter

from fecreep.core.table import Units
from fecreep.laws.catalogue import AnyMaterial

MPA = Units(length="mm", force="N", time="day")
OTHERS = [Units(length="in", force="kip", time="year"), Units(length="m", force="N", time="s")]
ADAPTER = TypeAdapter(AnyMaterial)


def material(units=MPA, **keys):
    return ADAPTER.validate_python(keys, context={"units": units})


def law_of(**keys):
    return material(**keys)._law(MPA)
