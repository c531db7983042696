"""The IS31FL3733, 3723, 3736A and their siblings: scanned matrices that breathe and test LEDs."""

from ..shared.family import Family
from .driver import MatrixDriver
from .identity import recognise
from .models import MODELS
from .planner import MatrixPlanner
from .settings import read_settings

FAMILY = Family(
    models=MODELS,
    read_settings=read_settings,
    planner=MatrixPlanner,
    driver=MatrixDriver,
    recognise=recognise,
    trials=f"{__name__}.trials",
)
