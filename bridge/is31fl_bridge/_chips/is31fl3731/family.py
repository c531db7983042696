"""The family's entry for the registry: its models, settings, planner, driver and probe."""

from ..shared.audio import CONTROLS
from ..shared.family import Family
from .driver import Driver3731
from .identity import probe
from .models import MODELS
from .planner import Planner3731
from .settings import read_settings

FAMILY = Family(
    models=MODELS,
    read_settings=read_settings,
    planner=Planner3731,
    driver=Driver3731,
    probe=probe,
    controls=CONTROLS,
)
