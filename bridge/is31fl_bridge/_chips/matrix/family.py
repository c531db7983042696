"""The family's parts, as the rest of the bridge sees them."""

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
)
