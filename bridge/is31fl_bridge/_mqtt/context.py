"""What commands and requests act on, while one config is in force."""

from collections.abc import Callable, Mapping

from .._config import Config
from .._hardware.pool import BusPool
from .._lights.layout import Light
from .._lights.parse import Command, Parser
from .._lights.stage import Stage
from .publisher import Publisher


class Context:
    """A reload makes a new one."""

    def __init__(
        self,
        config: Config,
        stage: Stage,
        buses: BusPool,
        publisher: Publisher,
        reload: Callable[[], None],
    ) -> None:
        self.config = config
        self.stage = stage
        self.buses = buses
        self.publisher = publisher
        self.reload = reload
        self.parser = Parser(config.layout, stage.presets)

    def command(self, commands: Mapping[Light, Command], now: float) -> None:
        self.stage.command(commands, now)
        self.publisher.named(commands)
