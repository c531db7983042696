"""The family's only model."""

from ..shared.model import Model, numbered_outputs

MODELS = (
    Model(
        name="IS31FL3196A",
        addresses=range(0x64, 0x68),
        outputs=numbered_outputs(6),
        size=6,
        columns=3,
    ),
)
