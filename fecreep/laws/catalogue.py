"""All laws, told apart by the key `law`."""

from typing import Annotated, Any

from pydantic import BeforeValidator

from fecreep.core.choice import by_key
from fecreep.laws.aashto import AASHTO
from fecreep.laws.aci209 import ACI209
from fecreep.laws.b3 import B3
from fecreep.laws.b4 import B4
from fecreep.laws.chains import Burgers, Dischinger, Elastic, ExtendedMaxwell, KelvinChain, StandardSolid
from fecreep.laws.curves import Curves
from fecreep.laws.ec2_2004 import EC2_2004
from fecreep.laws.ec2_2023 import EC2_2023
from fecreep.laws.function import Compliance
from fecreep.laws.gl2000 import GL2000
from fecreep.laws.material import Material
from fecreep.laws.mc1990 import MC1990
from fecreep.laws.mc2010 import MC2010
from fecreep.laws.norton import Norton
from fecreep.laws.rule import UserRule
from fecreep.laws.unbounded import Findley, Log, Power

LAWS: tuple[type[Material], ...] = (
    Elastic,
    StandardSolid,
    KelvinChain,
    Burgers,
    Dischinger,
    ExtendedMaxwell,
    Findley,
    Power,
    Log,
    Norton,
    EC2_2004,
    EC2_2023,
    MC1990,
    MC2010,
    ACI209,
    AASHTO,
    B3,
    B4,
    GL2000,
    Curves,
    Compliance,
)


def _instance_of_law(value: Any) -> Any:
    if isinstance(value, UserRule):
        raise ValueError(
            f"this is a rule, which needs a linear law. Write Elastic(E=…, rule={type(value).__name__}(…))."
        )
    if isinstance(value, type):
        raise ValueError(f"this is a class. Give an instance of it, as {value.__name__}(…).")
    return value


AnyMaterial = Annotated[Material, by_key("law", *LAWS), BeforeValidator(_instance_of_law)]
