"""What a user's subclass of a table changes. A model is read as plain keys, so a changed behaviour would be lost."""

from collections.abc import Callable, Iterator
from inspect import isroutine
from typing import Any, get_origin

from pydantic import BaseModel

_HOOKS = ("__getattr__", "__getattribute__")  # the only special methods that act after a table has been made
_PYDANTIC = ("model_config", "model_post_init", "_abc_impl")  # it puts these into every class


def built_in(kind: type[BaseModel]) -> Any:
    """The nearest of our own classes among the bases of a class, or that class itself."""
    return next(base for base in kind.__mro__ if base.__module__.startswith("fecreep."))


def added_names(kind: type[BaseModel]) -> list[str]:
    """All that a subclass and its mixins define, apart from keys and special methods."""
    inherited = built_in(kind).__mro__
    names = [name for base in kind.__mro__ if base not in inherited for name in vars(base)]
    names += kind.__private_attributes__.keys() - built_in(kind).__private_attributes__.keys()
    return [name for name in names if name in _HOOKS or not (name.startswith("__") or name in _PYDANTIC)]


def overrides(kind: type[BaseModel]) -> Iterator[str]:
    """The methods, properties and constants that a subclass replaces, and the keys that it turns into such."""
    base = built_in(kind)
    inherited = {name for parent in base.__mro__ for name in vars(parent)} | base.model_fields.keys()
    yield from (name for name in added_names(kind) if name in inherited)
    for key in base.model_fields:
        default = kind.model_fields[key].default
        takes_function = get_origin(base.model_fields[key].annotation) is Callable
        if isinstance(default, property) or (isroutine(default) and not takes_function):
            yield key


def changes(kind: type[BaseModel]) -> Iterator[str]:
    """Each way in which a subclass does more than set defaults and add helpers."""
    base = built_in(kind)
    yield from (f"overrides '{name}'" for name in overrides(kind))
    yield from (f"adds the key '{key}'" for key in kind.model_fields if key not in base.model_fields)
    yield from (f"adds the validator '{name}'" for name in sorted(_validators(kind) - _validators(base)))
    if kind.model_config.get("extra") != base.model_config.get("extra"):
        yield "takes unknown keys"


def _validators(kind: type[BaseModel]) -> set[str]:
    found = kind.__pydantic_decorators__
    return {*found.validators, *found.field_validators, *found.root_validators, *found.model_validators}
