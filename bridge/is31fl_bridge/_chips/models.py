"""Each chip variant, as a row of data."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from .._errors import InputError
from .._values import quote, suggest

Family = Literal["matrix", "3196", "3235"]


class Frequency(NamedTuple):
    """One PWM frequency. On a matrix chip, the scan and every breath time scale with it."""

    hertz: int
    bits: int = 0
    time_scale: float = 1


@dataclass(frozen=True, eq=False)
class Model:
    """A chip variant."""

    name: str
    family: Family
    addresses: range
    outputs: Mapping[str, int]  # each name's place among the PWM registers
    size: int  # PWM registers, counting the gaps between outputs
    columns: int
    frequencies: tuple[Frequency, ...] = ()  # the default comes first
    set_resistor: float = 20_000
    pull_ups: Mapping[int, int] = field(default_factory=dict)  # ohms to code
    pull_downs: Mapping[int, int] = field(default_factory=dict)
    has_test_mode: bool = False

    def output(self, value: object) -> str:
        """An output's name as the datasheet writes it, from any usual spelling."""
        name = str(value)
        if name in self.outputs:
            return name
        squeezed = re.sub(r"[\s/_,:-]|(?<=[A-Z])0+(?=\d)", "", name.upper())
        name = re.sub(r"^(CS\d+)(SW\d+)$", r"\2\1", squeezed).replace("CS", "/CS")
        if name not in self.outputs:
            first, *_, last = self.outputs
            raise InputError(f"an {self.name} has outputs {first} to {last}, not {quote(value)}")
        return name

    def address(self, value: object) -> int:
        """A 7-bit address, with a hint for hex without `0x` and for the 8-bit form."""
        written = str(value).strip().lower()
        meant = []
        for base in (0, 10, 16):
            if re.fullmatch(r"(0[xb])?[0-9a-f]{1,8}h?", written):
                try:
                    meant.append(int(written.removesuffix("h"), base))
                except ValueError:
                    continue
        if meant and meant[0] in self.addresses and not written.endswith("h"):
            return meant[0]
        guesses = [*meant, *(each >> 1 for each in meant)]
        hints = [f"; did you mean 0x{each:02X}?" for each in guesses if each in self.addresses]
        raise InputError(
            f"an {self.name} answers at 0x{self.addresses[0]:02X} to 0x{self.addresses[-1]:02X}, "
            f"not {quote(value)}{hints[0] if hints else ''}"
        )


def _dots(columns: int) -> dict[str, int]:
    step = 16 // columns
    return {
        f"SW{sw + 1}/CS{cs + 1}": 16 * sw + step * cs for sw in range(12) for cs in range(columns)
    }


def _channels(count: int) -> dict[str, int]:
    return {f"OUT{index + 1}": index for index in range(count)}


_PULLS_3733 = {0: 0, 500: 1, 1000: 2, 2000: 3, 4000: 4, 8000: 5, 16_000: 6, 32_000: 7}
_PULLS_LATER = {0: 0, 3000: 3, 4000: 4, 8000: 5, 16_000: 6, 32_000: 7}

_3733 = Model(
    "IS31FL3733",
    "matrix",
    addresses=range(0x50, 0x60),
    outputs=_dots(16),
    size=192,
    columns=16,
    frequencies=(Frequency(7400),),
    pull_ups=_PULLS_3733,
    pull_downs=_PULLS_3733,
    has_test_mode=True,
)
_3723 = replace(
    _3733,
    name="IS31FL3723",
    frequencies=(
        Frequency(8400),
        Frequency(26_700, 0b010 << 3, 1 / 3),
        Frequency(4200, 0b001 << 3, 2),
        Frequency(2100, 0b011 << 3, 4),
        Frequency(1050, 0b100 << 3, 8),
    ),
    pull_ups={**_PULLS_LATER, 500: 1},
    pull_downs={0: 0, 500: 1, 3000: 3, 68_000: 4, 8000: 5, 16_000: 6, 32_000: 7},
    has_test_mode=False,
)
_3736A = replace(
    _3723,
    name="IS31FL3736A",
    outputs=_dots(8),
    size=191,
    columns=8,
    frequencies=(Frequency(7400), Frequency(25_000, 1 << 4, 1 / 3)),
    pull_ups=_PULLS_LATER,
    pull_downs={**_PULLS_LATER, 500: 1},
)
_3196A = Model("IS31FL3196A", "3196", range(0x64, 0x68), _channels(6), size=6, columns=3)
_3235A = Model(
    "IS31FL3235A",
    "3235",
    addresses=range(0x3C, 0x40),
    outputs=_channels(28),
    size=28,
    columns=14,
    frequencies=(Frequency(3000), Frequency(22_000, 1)),
    set_resistor=3300,
)

MODELS = {
    model.name: model
    for model in (
        _3733,
        replace(_3723, name="IS31FL3733B"),
        _3723,
        _3736A,
        replace(_3736A, name="IS31FL3736", frequencies=_3736A.frequencies[:1]),
        _3196A,
        _3235A,
        replace(_3235A, name="IS31FL3235", frequencies=_3235A.frequencies[:1]),
    )
}


def find_model(value: object) -> Model:
    """A model by its name in any case, with or without `IS31FL` and the package suffix."""
    name = "IS31FL" + str(value).strip().upper().removeprefix("IS31FL").partition("-")[0]
    if name not in MODELS:
        raise InputError(f"unknown model {quote(value)}{suggest(name, MODELS)}")
    return MODELS[name]
