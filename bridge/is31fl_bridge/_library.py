"""The drivers as a plain library: one chip, with no threads and no MQTT."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from types import TracebackType
from typing import TYPE_CHECKING, Any, Self

from ._bus import Bus
from ._bus.gpio import Gpio
from ._bus.linux import LinuxBus
from ._chips.registry import family_of, find_model
from ._chips.shared.controls import read_controls
from ._chips.shared.driver import AnyFrame, CannotTestError, DiagnosingDriver, Faults, Port
from ._chips.shared.family import ChipSpec
from ._chips.shared.marker import Loss
from ._chips.shared.model import Model
from ._chips.shared.planner import Tuning, read_current_limit
from ._config.wiring import read_bus
from ._hardware.buses import clock_of
from ._lights.model import layout
from ._lights.model.breath import EngineType, Run
from ._lights.model.color import SINGLE, profile
from ._lights.model.looks import Look
from ._lights.render.canvas import Canvas
from ._lights.render.placement import IDLE, Engine
from ._lights.render.plan import Controls
from ._parsing.breath import read_breath
from ._util.errors import ErrorCode, InputError
from ._validate.values import Reader, field, fields, integer

if TYPE_CHECKING:
    from ._sim.bus import SimulatedBus

_read_level = integer(0, 255)
_CHECK_INTERVAL = 0.25  # seconds between the checks that `set` and `breathe` make
# A power-loss marker that has never lasted is ignored after this many losses in a row.
_MAX_DOUBTFUL_LOSSES = 8


class Chip:
    """One LED driver chip. Its outputs start dark, and keep what they show when it is closed.

    `bus` is an I2C bus number, a device path or a `SimulatedBus`. `sdb` and `iicrst` name the GPIO
    lines of those pins, if they are wired. `current_limit` is in mA. `settings` are the chip's keys
    from the config file, such as `current=10` or `pull_up="8k"`.

    A wrong value raises `InputError` and changes nothing. A chip that cannot be reached raises
    `BusError`, and the next call sets it up again.
    """

    def __init__(  # noqa: PLR0913
        self,
        model: str,
        bus: "int | str | SimulatedBus",
        address: int,
        *,
        sdb: str | None = None,
        iicrst: str | None = None,
        current_limit: float = 500,
        **settings: Any,
    ) -> None:
        self._model = find_model(model)
        spec = _read_spec(self._model, settings)
        limit = field("current_limit", read_current_limit, current_limit)
        address = field("address", self._model.address, address)
        linear = profile((SINGLE,), (1.0,), 1.0, spec.settings.default_ceiling)
        self._leds = {
            name: layout.Led(
                id=name,
                name=name,
                chip="",
                profile=linear,
                outputs=(name,),
                places=(place,),
                position=(0, 0),
                generated=True,
            )
            for name, place in spec.settings.outputs.items()
        }
        self._planner = spec.planner(Tuning(current_limit=limit))
        self._supported_controls = spec.family.controls
        self._controls = Controls(unattended=True)
        self._canvas = Canvas(self._model.size)
        self._engine = IDLE
        self._bus: Bus = _linux_bus(bus) if isinstance(bus, int | str) else bus
        self._clock = clock_of(self._bus)
        self._checked_at = self._clock.monotonic()
        self._doubtful_losses = 0
        self._gpio = Gpio()
        try:
            pins = self._gpio.pins(sdb, iicrst)
            self._driver = spec.driver(
                Port(
                    bus=self._bus, address=address, outputs=self._leds, pins=pins, clock=self._clock
                )
            )
            self._driver.knows_wiring = False
            self._show({})
            self.check()
        except BaseException:
            self.close()
            raise

    @property
    def outputs(self) -> list[str]:
        """Return the outputs' names, such as `SW3/CS7` or `OUT12`."""
        return list(self._leds)

    def set(self, levels: Mapping[str, int]) -> None:
        """Give outputs a steady level from 0 to 255, with no gamma. The others stay as they are."""
        self._show({name: _look(field(name, _read_level, level)) for name, level in levels.items()})

    def breathe(self, outputs: Iterable[str], peak: int = 255, **breath: Any) -> dict[str, float]:
        """Start a breath on the chip's own engine, and return its actual phase times in seconds.

        `breath` takes `rise`, `hold`, `fall`, `rest`, `cycles`, `start`, `end` and `stagger`. The
        chip runs the nearest breath that it supports. Raises `InputError` if it cannot run one.
        """
        requested = read_breath({**breath, "engine": EngineType.HARDWARE})
        run = Run(requested, self._clock.monotonic(), staggered=bool(requested.stagger))
        looks = dict.fromkeys(outputs, _look(field("peak", integer(1, 255), peak), run))
        if not looks:
            raise InputError("outputs: name at least one")
        self._show(looks)
        return self._engine.placements[run].timeline.times._asdict()

    def self_test(self) -> Faults | None:
        """Test for open and shorted outputs. Return None if the chip cannot detect them."""
        if not isinstance(self._driver, DiagnosingDriver):
            return None
        self.check()
        try:
            faults = self._driver.self_test(self._frame())
        except CannotTestError:
            faults = None
        self.check()
        return faults

    def configure(self, **settings: Any) -> None:
        """Change the run-time settings of the chip's family, such as `audio=True`."""
        if not self._supported_controls:
            raise InputError(
                f"an {self._model.name} has no run-time settings", ErrorCode.NOT_SUPPORTED
            )
        self._show({}, read_controls(self._supported_controls, self._controls, settings))

    def check(self) -> bool:
        """Restore the chip after a power loss, and return whether a loss was detected.

        Call this about once a second. It also releases the interrupt pin (INTB), and takes the chip
        out of test mode if `test_mode_guard` is set. On a chip that cannot be read, only `reset`
        restores a breath.
        """
        driver = self._driver
        now = self._clock.monotonic()
        self._checked_at = now
        if driver.ready:
            driver.check()
        lost = self._take_alarm(now)
        ended = any(self._engine.ends_at(run) <= now for run in self._engine.placements)
        if ended or not driver.ready:
            self._replan({}, self._controls)  # A finished breath must not run again.
            driver.show(self._frame())
        driver.rewrite(now)
        if isinstance(driver, DiagnosingDriver):
            driver.status()  # Reading the status releases INTB.
        return lost

    def reset(self) -> None:
        """Reset the chip, set it up again, and restore what it showed."""
        self._driver.connect(self._frame())
        self._driver.reset()
        self._show({})

    def close(self) -> None:
        """Release the bus and the GPIO lines. The chip keeps showing what it shows."""
        self._bus.close()
        self._gpio.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self.close()

    def _take_alarm(self, now: float) -> bool:
        """Handle the driver's report of a possible power loss, and return whether it was one."""
        marker = self._driver.marker
        if marker is None or marker.missed is None or (age := self._driver.take_alarm()) is None:
            return False
        loss = marker.classify_loss(age, now)
        self._doubtful_losses = self._doubtful_losses + 1 if loss is Loss.IN_DOUBT else 0
        marker.trusted = self._doubtful_losses < _MAX_DOUBTFUL_LOSSES
        return loss is Loss.POWER

    def _frame(self) -> AnyFrame:
        return self._plan.frame(self._clock.monotonic())

    def _show(self, looks: Mapping[str, Look], controls: Controls | None = None) -> None:
        """Give outputs new levels or breaths, apply the controls, and write the result.

        The chip is first checked for a power loss, if that is due.
        """
        self._replan(looks, controls or self._controls)
        due = self._clock.monotonic() >= self._checked_at + _CHECK_INTERVAL
        if self._driver.ready and (due or not looks):
            self.check()
        self._driver.show(self._frame())
        if self._driver.alarmed:
            self.check()

    def _replan(self, looks: Mapping[str, Look], controls: Controls) -> None:
        """Work out what the chip shows with these outputs changed, without writing to it.

        Raise `InputError` and change nothing if the chip cannot show that. Each output whose breath
        has finished is first set to the level at which it ended.
        """
        now = self._clock.monotonic()
        canvas = self._canvas.copy()
        finished = [
            each
            for each in canvas.breathing
            if self._engine.placements[each].timeline.ends_at <= now
        ]
        for run in finished:
            for led in self._leds.values():
                if peak := canvas.breathing.get(run, {}).get(led.places[0]):
                    level = peak.level if run.breath.end == "on" else 0
                    canvas.paint(frozenset([led]), _look(level), now)
        for order, (name, look) in enumerate(looks.items()):
            if (output := self._model.output(name)) not in self._leds:
                raise InputError(f"the chip's settings leave {output} without current")
            led = self._leds[output]
            # Outputs are staggered in threes, like the colours of an RGB LED.
            if look.run and look.run.staggered:
                led = replace(led, profile=replace(led.profile, lags=(order % 3,)))
            canvas.paint(frozenset([led]), look, now)
        plan = self._planner.plan(canvas, controls, self._engine, now)
        _require_hardware_only(plan.engine)
        self._canvas = canvas
        self._engine = plan.engine
        self._plan = plan
        self._controls = controls


def _require_hardware_only(engine: Engine) -> None:
    """Raise `InputError` unless the chip can run every breath by itself.

    The library runs nothing between calls, so it can neither draw a breath nor count cycles.
    """
    for run, placement in engine.placements.items():
        if placement.engine != EngineType.HARDWARE:
            raise InputError(
                f"the chip cannot breathe like that: {placement.reason}", ErrorCode.NOT_SUPPORTED
            )
        if run.staggered and not placement.timeline.stagger:
            raise InputError("stagger: the chip's engine cannot do that", ErrorCode.NOT_SUPPORTED)
        if run.breath.cycles and not engine.ends_by_itself(run):
            raise InputError(
                "cycles: the chip cannot count that many by itself", ErrorCode.NOT_SUPPORTED
            )


def _read_spec(model: Model, given: dict[str, Any]) -> ChipSpec:
    """Validate the keyword settings for a model, and return the chip's specification."""
    known: dict[str, Reader[Any]] = {}

    def read_keys(readers: Mapping[str, Reader[Any]]) -> dict[str, Any]:
        known.update(readers)
        return fields({key: given[key] for key in readers if key in given}, readers)

    family = family_of(model)
    spec = ChipSpec(family, family.read_settings(model, read_keys))
    fields(given, known)  # This rejects any key that the family did not read.
    return spec


def _look(level: int, run: Run | None = None) -> Look:
    return Look(on=level > 0, brightness=level, run=run)


def _linux_bus(bus: int | str) -> LinuxBus:
    name = field("bus", read_bus, bus)
    if name.simulated:
        raise InputError("bus: pass a SimulatedBus to simulate a chip")
    return LinuxBus(name.name)
