"""The IS31FL3196A: six outputs, write-only, with a breathing engine and an audio input."""

from ..shared.audio import CONTROLS
from ..shared.family import Family
from ..shared.model import Model, numbered_outputs
from ..shared.write_only import knock
from .driver import Driver3196
from .planner import Planner3196
from .settings import read_settings

_3196A = Model(
    name="IS31FL3196A", addresses=range(0x64, 0x68), outputs=numbered_outputs(6), size=6, columns=3
)

FAMILY = Family(
    models=(_3196A,),
    read_settings=read_settings,
    planner=Planner3196,
    driver=Driver3196,
    recognise=knock,
    trials=f"{__name__}.trials",
    controls=CONTROLS,
)
