"""The family's entry for the registry: its models, settings, planner, driver and probe."""

from ..shared.family import Family
from .driver import MatrixDriver
from .identity import probe
from .models import MODELS
from .planner import MatrixPlanner
from .settings import read_settings

FAMILY = Family(
    models=MODELS,
    read_settings=read_settings,
    planner=MatrixPlanner,
    driver=MatrixDriver,
    probe=probe,
)
