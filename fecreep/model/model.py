"""The whole model."""

from pathlib import Path

from fecreep.core.table import Count, Table, Units
from fecreep.laws.catalogue import AnyMaterial
from fecreep.model.analysis import Analysis, Imperfection, Limit, Probe, Stage
from fecreep.model.dynamics import Dynamics, Fatigue, Harmonic, Mass, Passage
from fecreep.model.form import Form
from fecreep.model.geometry import Hinge, Member, Name, Point, Shell, Support
from fecreep.model.loads import AnyLoad
from fecreep.model.section_kinds import AnySection
from fecreep.model.tendons import Tendon

MODEL_FORMAT = 1


class Model(Table):
    """A structure, its history and what to record: the tables of a model file, with the same keys."""

    format: Count = MODEL_FORMAT
    title: str = ""
    units: Units
    mesh: Path | None = None
    materials: dict[Name, AnyMaterial] = {}
    sections: dict[Name, AnySection] = {}
    nodes: dict[Name, Point] = {}
    members: dict[Name, Member] = {}
    shells: dict[Name, Shell] = {}
    hinges: dict[Name, Hinge] = {}
    supports: dict[Name, Support] = {}
    loads: dict[Name, AnyLoad] = {}
    tendons: dict[Name, Tendon] = {}
    stages: list[Stage] = []
    imperfection: Imperfection | None = None
    form: Form | None = None
    analysis: Analysis
    probes: dict[Name, Probe] = {}
    limits: dict[Name, Limit] = {}
    dynamics: Dynamics | None = None
    masses: dict[Name, Mass] = {}
    passages: dict[Name, Passage] = {}
    harmonics: dict[Name, Harmonic] = {}
    fatigue: dict[Name, Fatigue] = {}

    def _warnings(self, units: Units) -> list[str]:
        messages = []
        if not self.analysis.shear_deformation and not self.members:
            messages.append("analysis.shear_deformation: it is for beams, and there are none. Remove the key.")
        for name, support in self.supports.items() if self.analysis.plane else ():
            springs = {key for key, value in vars(support.stiffness).items() if value} if support.stiffness else set()
            held = springs.union(support.fix)
            # Other programs draw a plane frame in xy, where rz is the rotation that counts.
            if not held & {"ux", "uz", "ry"} or springs - {"ux", "uz", "ry"} or held & {"rx", "ry", "rz"} == {"rz"}:
                idle = ", ".join(sorted(held - {"ux", "uz", "ry"}))
                messages.append(f"supports.{name}: holding {idle} does nothing in the plane xz. Use ux, uz and ry.")
        return messages

    def _single_tendons(self) -> dict[str, str]:
        """The name of each tendon, with those of bands as NAME.1, NAME.2, …, and the name of its table."""
        return {single: name for name, tendon in self.tendons.items() for single in tendon._shifts(name)}

    def _stages(self) -> list[Stage]:
        return self.stages or [Stage(name="start", time=0)]
