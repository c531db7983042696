"""The buses and chips of a config. A reload keeps those that have not changed."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING

from .._bus import Bus, Pins
from .._bus.gpio import Gpio
from .._chips import DRIVERS
from .._chips.driver import Driver
from .._clock import SYSTEM_CLOCK, Clock
from .._config import Config, Wiring
from .._config.wiring import BusName
from .._errors import BusError
from .._lights.layout import Chip
from .._lights.planner import Plan
from .health import Health
from .link import Link, Post
from .worker import Worker

if TYPE_CHECKING:
    from .._sim.chip import SimulatedChip

_STALL = 3.0
_STOP_WAIT = 2.0


def open_bus(name: BusName, clock: Clock = SYSTEM_CLOCK) -> Bus:
    if name.simulated_hertz is None:
        from .._bus.linux import LinuxBus

        return LinuxBus(name.name)
    from .._sim.bus import SimulatedBus

    return SimulatedBus(name.simulated_hertz, clock, name.name)


def wired_outputs(chip: Chip) -> frozenset[str]:
    return frozenset(output for led in chip.leds for output in led.outputs)


class Hardware:
    """With `threads` off, nothing happens until each worker is stepped by hand."""

    def __init__(self, post: Post, clock: Clock = SYSTEM_CLOCK, *, threads: bool = True) -> None:
        self.links: dict[str, Link] = {}
        self.workers: dict[BusName, Worker] = {}
        self._post = post
        self._clock = clock
        self._threads = threads
        self._gpio = Gpio()
        self._wiring: dict[str, Wiring] = {}
        self._built_from: dict[str, object] = {}
        self._stalled: set[Worker] = set()
        self._to_wake: set[Callable[[], None]] = set()

    def configure(self, config: Config) -> None:
        chips, old, old_wiring = config.layout.chips, self.links, self._wiring
        built_from: dict[str, object] = {
            name: (
                config.wiring[name],
                chip.settings,
                wired_outputs(chip),
                config.self_test_interval,
            )
            for name, chip in chips.items()
        }
        kept = {name: old[name] for name in chips if self._built_from.get(name) == built_from[name]}
        self._wiring, self._built_from = config.wiring, built_from
        self.links = {
            name: kept.get(name) or self._link(chip, config.self_test_interval)
            for name, chip in chips.items()
        }
        slaves = [self.links[name] for name, chip in chips.items() if chip.settings.sync == "slave"]
        for name, link in self.links.items():
            link.health.chip = chips[name]
            link.slaves = slaves if chips[name].settings.sync == "master" else []
        for bus, worker in self.workers.items():
            on_bus = [link for name, link in self.links.items() if config.wiring[name].bus == bus]
            worker.links = tuple(sorted(on_bus, key=lambda link: link not in slaves))
        self._let_go({name: (link, old_wiring[name]) for name, link in old.items()})

    def simulated(self, chip: str) -> "SimulatedChip | None":
        wiring = self._wiring[chip]
        chips: dict[int, SimulatedChip] = getattr(self.workers[wiring.bus].bus, "chips", {})
        return chips.get(wiring.address)

    def show(self, chip: str, plan: Plan) -> None:
        link = self.links[chip]
        link.plan = plan
        self._to_wake.add(link.wake)

    def wake_buses(self) -> None:
        """Call this last before sleeping. Woken sooner, their threads only fight for the GIL."""
        while self._to_wake:
            self._to_wake.pop()()

    def watch(self, now: float) -> None:
        """Report the chips of a bus whose transfer hangs, since its own thread cannot."""
        for worker in self.workers.values():
            if now - worker.busy_since > _STALL and worker not in self._stalled:
                self._stalled.add(worker)
                worker.do(partial(self._stalled.discard, worker))
                for link in worker.links:
                    link.health.lost(
                        f"a transfer on {worker.bus.name} hangs: is SDA or SCL held low?"
                    )
                    worker.do(link.doubt)

    def stop(self, last_plans: Mapping[str, Plan]) -> None:
        for name, plan in last_plans.items():
            self.workers[self._wiring[name].bus].links = ()
            self.workers[self._wiring[name].bus].do(partial(self.links[name].retire, plan))
        for worker in self.workers.values():
            worker.stop()
        deadline = self._clock.monotonic() + _STOP_WAIT
        for worker in self.workers.values():
            worker.join(max(0, deadline - self._clock.monotonic()))

    def _let_go(self, old: Mapping[str, tuple[Link, Wiring]]) -> None:
        """Darken the chips that have left the config, and free their buses and lines."""
        in_use = {wiring[:2] for wiring in self._wiring.values()}
        for link, wiring in old.values():
            if wiring[:2] not in in_use:
                worker, dark = self.workers[wiring.bus], bytes(link.health.chip.settings.model.size)
                worker.do(partial(link.retire, Plan(dark, dark, gcc=0, milliamps=0)))
                worker.do(partial(worker.bus.release, wiring.address))
        for bus in [bus for bus, worker in self.workers.items() if not worker.links]:
            self.workers.pop(bus).stop()
        self._gpio.close(
            keep={
                (line, line == wiring.intb)
                for wiring in self._wiring.values()
                for line in (wiring.sdb, wiring.iicrst, wiring.intb)
                if line
            }
        )

    def _link(self, chip: Chip, test_interval: float) -> Link:
        wiring = self._wiring[chip.id]
        if wiring.bus not in self.workers:
            self.workers[wiring.bus] = Worker(open_bus(wiring.bus, self._clock), self._clock)
            if self._threads:
                self.workers[wiring.bus].start()
        worker = self.workers[wiring.bus]
        simulated = self.simulated(chip.id)
        model = chip.settings.model.name
        if hasattr(worker.bus, "add") and (simulated is None or simulated.model != model):
            simulated = worker.bus.add(model, wiring.address)

        def make_driver(link: Link) -> Driver:
            pins = self._pins(link, wiring, simulated)
            driver = DRIVERS[chip.settings.model.family]
            return driver(
                worker.bus, wiring.address, chip.settings, wired_outputs(chip), pins, self._clock
            )

        health = Health(chip, intb_wired=wiring.intb is not None)
        return Link(make_driver, health, self._post, worker.wake, self._clock, test_interval)

    def _pins(self, link: Link, wiring: Wiring, simulated: "SimulatedChip | None") -> Pins:
        if simulated:
            pins = Pins(
                simulated.sdb if wiring.sdb else None, simulated.iicrst if wiring.iicrst else None
            )
        else:
            pins = self._gpio.pins(wiring.sdb, wiring.iicrst)
        if wiring.intb:
            try:
                link.diagnostics.intb = (
                    simulated.intb if simulated else self._gpio.input(wiring.intb)
                )
                link.diagnostics.intb.on_fall(link.on_edge)
            except BusError as error:  # no reason to leave the LEDs dark
                link.tell(link.health.intb_changed, "unwired", str(error))
        return pins
