"""The family's parts, as the rest of the bridge sees them."""

from ..shared.audio import CONTROLS
from ..shared.family import Family
from ..shared.write_only import knock
from .driver import Driver3196
from .models import MODELS
from .planner import Planner3196
from .settings import read_settings

FAMILY = Family(
    models=MODELS,
    read_settings=read_settings,
    planner=Planner3196,
    driver=Driver3196,
    recognise=knock,
    controls=CONTROLS,
)
