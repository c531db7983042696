"""The family's models."""

from dataclasses import dataclass, replace

from ..shared.model import Model, numbered_outputs


@dataclass(frozen=True, eq=False, kw_only=True)
class Model3235(Model):
    """A model of this family, with its register addresses."""

    frequencies: tuple[int, ...]  # of the PWM in Hz, by code; none if the datasheet gives none
    rated_resistor: int  # the least that the datasheet recommends, in ohms
    # Register addresses. `pwm` and `control` are the first of a block with one for each output.
    pwm: int
    control: int
    update: int
    reset: int
    # A chip without current control has only an on/off bit for each output, six to a register, and
    # no global switch.
    has_current_control: bool = True


_3235A = Model3235(
    name="IS31FL3235A",
    addresses=range(0x3C, 0x40),
    outputs=numbered_outputs(28),
    size=28,
    columns=14,
    frequencies=(3000, 22_000),
    rated_resistor=2000,
    pwm=0x05,
    control=0x2A,
    update=0x25,
    reset=0x4F,
)
_3236A = replace(
    _3235A,
    name="IS31FL3236A",
    outputs=numbered_outputs(36),
    size=36,
    columns=12,
    pwm=0x01,
    control=0x26,
)
_3218 = Model3235(
    name="SN3218",
    addresses=range(0x54, 0x55),
    outputs=numbered_outputs(18),
    size=18,
    columns=18,
    frequencies=(),
    rated_resistor=3300,
    pwm=0x01,
    control=0x13,
    update=0x16,
    reset=0x17,
    has_current_control=False,
)

MODELS = (
    _3235A,
    replace(_3235A, name="IS31FL3235", frequencies=(3000,)),
    _3236A,
    replace(_3236A, name="IS31FL3236", frequencies=(3000,)),
    _3218,
    replace(_3218, name="IS31FL3218"),
)
