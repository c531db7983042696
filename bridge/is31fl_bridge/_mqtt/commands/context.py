"""What commands and requests act on, while one config is in force."""

from collections.abc import Callable, Mapping

from ..._config import Config
from ..._hardware.pool import BusPool
from ..._lights.layers.compositor import Compositor
from ..._lights.model.color import ColorMode
from ..._lights.model.commands import Command
from ..._lights.model.layout import Light, Zone
from ..._lights.model.looks import Effect
from ..._parsing.commands import Parser
from ..._util.errors import InputError
from ..state.publisher import Publisher


class Context:
    """A reload makes a new one."""

    def __init__(  # noqa: PLR0913, PLR0917
        self,
        config: Config,
        compositor: Compositor,
        buses: BusPool,
        publisher: Publisher,
        reload: Callable[[], list[InputError | None]],
        await_save: Callable[[float], Callable[[], bool | None]],
    ) -> None:
        self.config = config
        self.compositor = compositor
        self.buses = buses
        self.publisher = publisher
        self.reload = reload  # gives a list that gets the outcome
        self.await_save = await_save  # gives a test: saved, failed, or None for not yet
        self.parser = Parser(compositor.layout, compositor.presets)

    def command(self, commands: Mapping[Light, Command], now: float) -> None:
        # A zone's state is a mean, which would flatten its members if a scene sent it back.
        changes = {
            light: each
            for light, each in commands.items()
            if not (
                each.is_full_state and isinstance(light, Zone) and self._holds(light, each, now)
            )
        }
        self.compositor.command(changes, now)
        self.publisher.publish_at_next_step(commands)

    def _holds(self, zone: Zone, command: Command, now: float) -> bool:
        state = self.publisher.state(zone, now)
        if state["state"] == "OFF" or command.effect is None:
            return False
        held = self.parser.command(state)
        same_effect = command.effect in (held.effect, Effect(state["effect"]))
        same_color = command.color == held.color or zone.color_mode == ColorMode.BRIGHTNESS
        return same_effect and same_color and command.brightness == held.brightness
