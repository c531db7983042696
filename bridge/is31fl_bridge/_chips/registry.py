"""Every family that the bridge can drive. Nothing else imports one."""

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

# Only each family's models are loaded here. The rest waits until a chip needs it.
_TABLES = (matrix, is31fl3196, is31fl3235, is31fl3731, is31fl3741)

MODELS: dict[str, Model] = {model.name: model for table in _TABLES for model in table.MODELS}
EXAMPLE = MODELS["IS31FL3733"]  # for messages, and for a first config file
# Real chips whose digits are those of a supported one, in another order.
_NO_TYPOS = ("3237", "3732")


def find_model(value: object) -> Model:
    """A model by its name in any case, with or without `IS31FL` and the package suffix."""
    written = str(value)[:64].strip().upper().replace(" ", "")
    name = "IS31FL" + written.removeprefix("IS31").removeprefix("FL").partition("-")[0]
    if found := MODELS.get(name) or MODELS.get(re.sub(r"(I\d{3}E)?(-.*)?$", "", written)):
        return found
    if meant := _mistyped(written):
        raise InputError(f"unknown model {quote(value)}; did you mean {meant}?")
    supported = ", ".join(MODELS)
    raise InputError(f"unknown model {quote(value)}: this chip is not supported; use {supported}")


def _mistyped(written: str) -> str | None:
    """Another number is another chip, unless it is a supported one's with two digits swapped."""
    number = "".join(re.findall(r"[0-9]{4}", written)[-1:])
    if not number or number in _NO_TYPOS:
        return None
    swaps = {number[:at] + number[at + 1] + number[at] + number[at + 2 :] for at in range(3)}
    suffix = written.rpartition(number)[2].partition("-")[0]
    for name, model in MODELS.items():
        digits, letter = model.number, name.partition(model.number)[2]
        same_chip = digits == number and suffix in ("", letter) and not written.startswith("IS32")
        if same_chip or (digits != number and digits in swaps):
            return name
    return None


def family_of(model: Model) -> Family[Any, Any]:
    table = next(table for table in _TABLES if model in table.MODELS)
    family: Family[Any, Any] = import_module(".family", table.__package__).FAMILY
    return family


def all_families() -> list[Family[Any, Any]]:
    return [family_of(table.MODELS[0]) for table in _TABLES]
