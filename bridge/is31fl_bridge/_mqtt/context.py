"""What commands and requests act on, while one config is in force."""

from collections.abc import Callable, Mapping

from .._config import Config
from .._errors import InputError
from .._hardware.pool import BusPool
from .._lights.layout import Light
from .._lights.parse import Command, Parser
from .._lights.stage import Stage
from .publisher import Publisher


class Context:
    """A reload makes a new one."""

    def __init__(  # noqa: PLR0913, PLR0917
        self,
        config: Config,
        stage: Stage,
        buses: BusPool,
        publisher: Publisher,
        reload: Callable[[], list[InputError | None]],
        await_save: Callable[[float], Callable[[], bool | None]],
    ) -> None:
        self.config = config
        self.stage = stage
        self.buses = buses
        self.publisher = publisher
        self.reload = reload  # gives a list that gets the outcome
        self.await_save = await_save  # gives a test: saved, failed, or None for not yet
        self.parser = Parser(config.layout, stage.presets)

    def command(self, commands: Mapping[Light, Command], now: float) -> None:
        self.stage.command(commands, now)
        self.publisher.named(commands)
