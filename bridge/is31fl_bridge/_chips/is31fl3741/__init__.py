"""The IS31FL3741 and 3741A: 39 x 9 dots that can be tested, with no breathing engine."""

from ..shared.family import Family
from .driver import Driver3741
from .identity import recognise
from .models import MODELS
from .planner import Planner3741
from .settings import read_settings

FAMILY = Family(
    models=MODELS,
    read_settings=read_settings,
    planner=Planner3741,
    driver=Driver3741,
    recognise=recognise,
    trials=f"{__name__}.trials",
)
