"""Every family that the bridge can drive. Nothing else imports one."""

from typing import Any

from .._errors import InputError
from .._values import quote, suggest
from . import is31fl3196, is31fl3235, matrix
from .shared.family import Family
from .shared.model import Model

FAMILIES: tuple[Family[Any, Any], ...] = (
    matrix.FAMILY,
    is31fl3196.FAMILY,
    is31fl3235.FAMILY,
)

MODELS: dict[str, Model] = {model.name: model for each in FAMILIES for model in each.models}
EXAMPLE = MODELS["IS31FL3733"]  # for messages, and for a first config file


def find_model(value: object) -> Model:
    """A model by its name in any case, with or without `IS31FL` and the package suffix."""
    name = "IS31FL" + str(value).strip().upper().removeprefix("IS31FL").partition("-")[0]
    if name not in MODELS:
        raise InputError(f"unknown model {quote(value)}{suggest(name, MODELS)}")
    return MODELS[name]


def family_of(model: Model) -> Family[Any, Any]:
    return next(family for family in FAMILIES if model in family.models)
