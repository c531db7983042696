"""The family's entry for the registry: its models, settings, planner, driver and probe."""

from ..shared.family import Family
from .driver import Driver3235
from .identity import probe
from .models import MODELS
from .planner import Planner3235
from .settings import read_settings

FAMILY = Family(
    models=MODELS,
    read_settings=read_settings,
    planner=Planner3235,
    driver=Driver3235,
    probe=probe,
)
