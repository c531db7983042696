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

_level = integer(0, 255)
_CHECK_PAUSE = 0.25
_DOUBTS = 8  # losses in a row of a marker that has never lasted, before it is given up


class Chip:
    """One LED driver. Its outputs start dark, and keep what they show when it is closed.

    `settings` are the chip's keys from the config file, such as `current=10` or `pull_up="8k"`.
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
        kind = self._model = find_model(model)
        spec = _read_spec(kind, settings)
        limit = field("current_limit", read_current_limit, current_limit)
        address = field("address", kind.address, address)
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
        self._offered, self._controls = spec.family.controls, Controls(unattended=True)
        self._canvas, self._engine = Canvas(kind.size), IDLE
        self._bus: Bus = _linux_bus(bus) if isinstance(bus, int | str) else bus
        self._clock = clock_of(self._bus)
        self._checked_at, self._doubts = self._clock.monotonic(), 0
        self._gpio = Gpio()
        try:
            pins = self._gpio.pins(sdb, iicrst)
            self._driver = spec.driver(Port(self._bus, address, self._leds, pins, self._clock))
            self._driver.knows_wiring = False
            self._show({})
            self.check()
        except BaseException:
            self.close()
            raise

    @property
    def outputs(self) -> list[str]:
        """The outputs' names, such as `SW3/CS7` or `OUT12`."""
        return list(self._leds)

    def set(self, levels: Mapping[str, int]) -> None:
        """Give outputs a steady level from 0 to 255, with no gamma. The others stay as they are."""
        self._show({name: _look(field(name, _level, level)) for name, level in levels.items()})

    def breathe(self, outputs: Iterable[str], peak: int = 255, **breath: Any) -> dict[str, float]:
        """Start a breath on the chip's own engine, and return its real times.

        `breath` takes `rise`, `hold`, `fall`, `rest`, `cycles`, `start`, `end` and `stagger`, and
        the chip runs the nearest that it can. Raises `InputError` if its engine cannot take it.
        """
        asked = read_breath({**breath, "engine": EngineType.HARDWARE})
        run = Run(asked, self._clock.monotonic(), staggered=bool(asked.stagger))
        looks = dict.fromkeys(outputs, _look(field("peak", integer(1, 255), peak), run))
        if not looks:
            raise InputError("outputs: name at least one")
        self._show(looks)
        return self._engine.placements[run].timeline.times._asdict()

    def self_test(self) -> Faults | None:
        """The open and shorted outputs, or None from a chip that cannot tell."""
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
        if not self._offered:
            raise InputError(
                f"an {self._model.name} has no run-time settings", ErrorCode.NOT_SUPPORTED
            )
        self._show({}, read_controls(self._offered, self._controls, settings))

    def check(self) -> bool:
        """Call this about once a second. It mends a power loss, and says if it noticed one.

        A breath on a chip that cannot be read returns only by `reset`.
        """
        driver, now = self._driver, self._clock.monotonic()
        self._checked_at = now
        if driver.ready:
            driver.check()
        lost = self._take_alarm(now)
        ended = any(self._engine.ends_at(run) <= now for run in self._engine.placements)
        if ended or not driver.ready:
            self._replan({}, self._controls)  # so that no finished breath runs again
            driver.show(self._frame())
        driver.rewrite(now)
        if isinstance(driver, DiagnosingDriver):
            driver.status()  # which lets INTB go
        return lost

    def reset(self) -> None:
        """Reset the chip, set it up again, and show what it showed."""
        self._driver.connect(self._frame())
        self._driver.reset()
        self._show({})

    def close(self) -> None:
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
        marker = self._driver.marker
        if marker is None or marker.missed is None or (age := self._driver.take_alarm()) is None:
            return False
        loss = marker.explain(age, now)
        self._doubts = self._doubts + 1 if loss is Loss.IN_DOUBT else 0
        marker.trusted = self._doubts < _DOUBTS
        return loss is Loss.POWER

    def _frame(self) -> AnyFrame:
        return self._plan.frame(self._clock.monotonic())

    def _show(self, looks: Mapping[str, Look], controls: Controls | None = None) -> None:
        self._replan(looks, controls or self._controls)
        due = self._clock.monotonic() >= self._checked_at + _CHECK_PAUSE
        if self._driver.ready and (due or not looks):
            self.check()
        self._driver.show(self._frame())
        if self._driver.alarmed:
            self.check()

    def _replan(self, looks: Mapping[str, Look], controls: Controls) -> None:
        now, canvas = self._clock.monotonic(), self._canvas.copy()
        for run in [
            each
            for each in canvas.breathing
            if self._engine.placements[each].timeline.ends_at <= now
        ]:
            for led in self._leds.values():
                if peak := canvas.breathing.get(run, {}).get(led.places[0]):
                    canvas.paint(
                        frozenset([led]), _look(peak.level * (run.breath.end == "on")), now
                    )
        for order, (name, look) in enumerate(looks.items()):
            if (output := self._model.output(name)) not in self._leds:
                raise InputError(f"the chip's settings leave {output} without current")
            led = self._leds[output]
            # In threes, as the colours of an RGB LED are staggered.
            if look.run and look.run.staggered:
                led = replace(led, profile=replace(led.profile, lags=(order % 3,)))
            canvas.paint(frozenset([led]), look, now)
        new = self._planner.plan(canvas, controls, self._engine, now)
        _require_unaided(new.engine)
        self._canvas, self._engine, self._plan = canvas, new.engine, new
        self._controls = controls


def _require_unaided(engine: Engine) -> None:
    """Nothing here runs between calls, so software can neither draw nor count."""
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
    known: dict[str, Reader[Any]] = {}

    def read_keys(readers: Mapping[str, Reader[Any]]) -> dict[str, Any]:
        known.update(readers)
        return fields({key: given[key] for key in readers if key in given}, readers)

    family = family_of(model)
    spec = ChipSpec(family, family.read_settings(model, read_keys))
    fields(given, known)  # refuses the keys that the family has not asked for
    return spec


def _look(level: int, run: Run | None = None) -> Look:
    return Look(on=level > 0, brightness=level, run=run)


def _linux_bus(bus: int | str) -> LinuxBus:
    name = field("bus", read_bus, bus)
    if name.simulated:
        raise InputError("bus: pass a SimulatedBus to simulate a chip")
    return LinuxBus(name.name)
