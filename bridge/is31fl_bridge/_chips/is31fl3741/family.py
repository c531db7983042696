"""The family's entry for the registry: its models, settings, planner, driver and probe."""

from ..shared.family import Family
from .driver import Driver3741
from .identity import probe
from .models import MODELS
from .planner import Planner3741
from .settings import read_settings

FAMILY = Family(
    models=MODELS,
    read_settings=read_settings,
    planner=Planner3741,
    driver=Driver3741,
    probe=probe,
)
