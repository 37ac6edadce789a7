"""The base of a user's nonlinear rule."""

from abc import abstractmethod
from typing import Annotated, Any, ClassVar

from pydantic import PlainValidator

from fecreep.core.arrays import Floats
from fecreep.core.faults import Place
from fecreep.core.table import UserTable


class UserRule(UserTable):
    """An inelastic strain in series with the linear law of the material that has it as its `rule`.

    Subclass it, declare the parameters as annotated fields, and write `update`. All numbers are in the model's units.
    """

    _foreign: ClassVar[tuple[str, ...]] = ("compliance", "free_shrinkage")
    _remedy: ClassVar[str] = "Write only 'update' and 'initial_history' here, and a linear law in a UserLaw."

    def initial_history(self, components: int) -> dict[str, Any]:
        """The history variables of one new fibre by name, each a number or an array. By default there are none."""
        return {}

    @abstractmethod
    def update(
        self, trial: Floats, elasticity: Floats, history: dict[str, Floats], age: Floats, dt: float
    ) -> tuple[Floats, dict[str, Floats]]:
        """The stress and the history variables of many fibres at the end of a step.

        stress = trial - elasticity · (the inelastic strain of the step)

        trial: (fibres, components), the stress if the step adds no inelastic strain. The components are (σ,) in beams
            and bars, and (σxx, σyy, σxy) in shells, where the shear strain is the engineering one.
        elasticity: (fibres, components, components), the stiffness of the linear law in this step.
        history: the variables at the start of the step, each with a row for every fibre.
        age: (fibres,), at the end of the step.
        dt: the length of the step, which is 0 where loads or stages jump.
        """

    def _plain(self, place: Place) -> Any:
        return self


def _rule(value: Any) -> UserRule:
    if isinstance(value, type) and issubclass(value, UserRule):
        raise ValueError(f"this is a class. Give an instance of it, as rule={value.__name__}(…).")
    if not isinstance(value, UserRule):
        raise ValueError(
            "this is not a fecreep.UserRule, and a model file never runs code. "
            "Subclass UserRule in a script, and pass an instance as rule=…."
        )
    return value


AnyRule = Annotated[UserRule, PlainValidator(_rule)]
