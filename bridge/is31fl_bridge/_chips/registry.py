"""The list of supported chip families. No other module imports a family."""

import re
from importlib import import_module
from typing import Any

from .._util.errors import InputError
from .._validate.values import quote
from .is31fl3196 import models as is31fl3196
from .is31fl3235 import models as is31fl3235
from .is31fl3731 import models as is31fl3731
from .is31fl3741 import models as is31fl3741
from .matrix import models as matrix
from .shared.family import Family
from .shared.model import Model

# Only each family's table of models is imported here. The rest is imported on first use.
_TABLES = (matrix, is31fl3196, is31fl3235, is31fl3731, is31fl3741)

MODELS: dict[str, Model] = {model.name: model for table in _TABLES for model in table.MODELS}
EXAMPLE = MODELS["IS31FL3733"]  # for messages, and for a first config file
# These are real, unsupported chips, though they look like typos of supported ones.
_NOT_TYPOS = ("3237", "3732")


def find_model(value: object) -> Model:
    """Find a model by its name in any case, with or without `IS31FL` and the package suffix."""
    text = str(value)[:64].strip().upper().replace(" ", "")
    name = "IS31FL" + text.removeprefix("IS31").removeprefix("FL").partition("-")[0]
    if found := MODELS.get(name) or MODELS.get(re.sub(r"(I\d{3}E)?(-.*)?$", "", text)):
        return found
    if suggestion := _suggest_model(text):
        raise InputError(f"unknown model {quote(value)}; did you mean {suggestion}?")
    supported = ", ".join(MODELS)
    raise InputError(f"unknown model {quote(value)}: this chip is not supported; use {supported}")


def _suggest_model(text: str) -> str | None:
    """Return the supported model that a name is probably a typo of, if any.

    A different number is a different chip, unless swapping two adjacent digits gives a supported
    one.
    """
    number = "".join(re.findall(r"[0-9]{4}", text)[-1:])
    if not number or number in _NOT_TYPOS:
        return None
    swaps = {number[:at] + number[at + 1] + number[at] + number[at + 2 :] for at in range(3)}
    suffix = text.rpartition(number)[2].partition("-")[0]
    for name, model in MODELS.items():
        digits = model.number
        letter = name.partition(digits)[2]
        same_chip = digits == number and suffix in ("", letter) and not text.startswith("IS32")
        if same_chip or (digits != number and digits in swaps):
            return name
    return None


def family_of(model: Model) -> Family[Any, Any]:
    """Return a model's family, and import it if this is its first use."""
    table = next(table for table in _TABLES if model in table.MODELS)
    family: Family[Any, Any] = import_module(".family", table.__package__).FAMILY
    return family


def all_families() -> list[Family[Any, Any]]:
    """Import and return every family."""
    return [family_of(table.MODELS[0]) for table in _TABLES]
