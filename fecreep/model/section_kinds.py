"""Tells the section of a beam from that of a shell."""

from typing import Annotated, Any

from fecreep.core.choice import one_of
from fecreep.core.errors import suggest
from fecreep.model.layers import ShellSection
from fecreep.model.sections import AnyPart, BeamSection, Part


def _pick_section(value: Any) -> Any:
    forms = {"parts": BeamSection, "shape": AnyPart, "layers": ShellSection, "thickness": ShellSection}
    remedy = "Give a beam section a 'shape' or 'parts', and a shell section a 'thickness' or 'layers'."
    if not isinstance(value, dict):
        raise ValueError(f"this is not a table. {remedy}")
    for key, form in forms.items():
        if key in value:
            return form
    for key in value:
        if (near := suggest(str(key), forms)).startswith("Did you mean"):
            raise ValueError(f"the key '{key}' is not known. {near}")
    raise ValueError(f"the kind of section is not given. {remedy}")


AnySection = Annotated[Part | BeamSection | ShellSection, one_of(_pick_section)]
