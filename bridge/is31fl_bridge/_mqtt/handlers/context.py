"""What commands and requests act on, while one config is in force."""

from collections.abc import Callable, Mapping

from ..._config import Config
from ..._hardware.pool import BusPool
from ..._lights.layers.compositor import Compositor
from ..._lights.model.color import ColorMode
from ..._lights.model.commands import Command
from ..._lights.model.layout import Light, Zone
from ..._lights.model.looks import Effect
from ..._parsing.alerts import AlertParser
from ..._parsing.commands import CommandParser
from ..._util.errors import InputError
from ..state.publisher import Publisher


class Context:
    """The parts of the bridge that a handler may use. A reload makes a new one."""

    def __init__(  # noqa: PLR0913
        self,
        *,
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
        self.reload = reload  # It returns a list, to which the outcome is appended later.
        self.await_save = await_save  # It returns a test: saved, failed, or None for not yet.
        self.command_parser = CommandParser(compositor.presets)
        self.alert_parser = AlertParser(compositor.layout, compositor.presets)

    def command(self, commands: Mapping[Light, Command], now: float) -> None:
        """Apply light commands, and have the states of those lights published."""
        # A zone's state is a mean, which would flatten its members if a scene sent it back.
        changes = {
            light: each
            for light, each in commands.items()
            if not (each.is_full_state and isinstance(light, Zone) and self._matches(light, each))
        }
        self.compositor.command(changes, now)
        self.publisher.publish_at_next_step(commands)

    def _matches(self, zone: Zone, command: Command) -> bool:
        """Return whether a command asks for just the state that a lit zone already reports."""
        state = self.publisher.state(zone)
        if state["state"] == "OFF" or command.effect is None:
            return False
        present = self.command_parser.parse(state)
        same_effect = command.effect in (present.effect, Effect(state["effect"]))
        same_color = command.color == present.color or zone.color_mode == ColorMode.BRIGHTNESS
        return same_effect and same_color and command.brightness == present.brightness
