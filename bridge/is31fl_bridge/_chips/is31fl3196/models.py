"""The family's only model."""

from ..shared.model import Model, numbered_outputs

_3196A = Model(
    name="IS31FL3196A", addresses=range(0x64, 0x68), outputs=numbered_outputs(6), size=6, columns=3
)

MODELS = (_3196A,)
