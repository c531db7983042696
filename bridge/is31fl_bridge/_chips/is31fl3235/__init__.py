"""The IS31FL3235A and 3235: 28 outputs, write-only, with no breathing engine."""

from ..shared.family import Family
from ..shared.trials import write_only_basics
from .driver import Driver3235, recognise
from .models import MODELS
from .planner import Planner3235
from .settings import read_settings

FAMILY = Family(
    models=MODELS,
    read_settings=read_settings,
    planner=Planner3235,
    driver=Driver3235,
    recognise=recognise,
    verify=write_only_basics,
)
