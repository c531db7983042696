"""The variants."""

from dataclasses import dataclass, replace

from ..shared.model import Model, numbered_outputs


@dataclass(frozen=True, eq=False, kw_only=True)
class Model3235(Model):
    """One variant."""

    frequencies: tuple[int, ...]  # of the PWM in Hz, by code


_3235A = Model3235(
    name="IS31FL3235A",
    addresses=range(0x3C, 0x40),
    outputs=numbered_outputs(28),
    size=28,
    columns=14,
    frequencies=(3000, 22_000),
)
MODELS = (_3235A, replace(_3235A, name="IS31FL3235", frequencies=(3000,)))
