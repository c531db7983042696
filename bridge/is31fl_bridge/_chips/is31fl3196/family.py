"""The family's entry for the registry: its models, settings, planner, driver and probe."""

from ..shared.audio import CONTROLS
from ..shared.family import Family
from ..shared.write_only import probe_by_empty_write
from .driver import Driver3196
from .models import MODELS
from .planner import Planner3196
from .settings import read_settings

FAMILY = Family(
    models=MODELS,
    read_settings=read_settings,
    planner=Planner3196,
    driver=Driver3196,
    probe=probe_by_empty_write,
    controls=CONTROLS,
)
