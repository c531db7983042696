"""The buses and chips of a config. A reload keeps those that have not changed."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from .._bus import InputLine, Pins
from .._bus.gpio import Gpio
from .._chips.shared.driver import Driver, Port
from .._config import ChipEntry, Config, Wiring
from .._config.chips import find_sdb_sharers, find_sync_masters
from .._config.wiring import BusName
from .._lights.model.layout import ChipLayout
from .._lights.render.plan import Plan
from .._util.clock import SYSTEM_CLOCK, Clock
from .bus_thread import BusThread
from .buses import Simulator, open_bus
from .health import ChipHealth, Post
from .worker import ChipWorker

if TYPE_CHECKING:
    from .._sim.chip import SimulatedChip

_STALL_TIMEOUT = 3.0
_STOP_WAIT = 2.0


def wired_outputs(chip: ChipLayout) -> frozenset[str]:
    """Return the names of a chip's outputs that have an LED."""
    return frozenset(output for led in chip.leds for output in led.outputs)


class BusPool:
    """Every bus's thread and every chip's worker. With `threads` off, step each bus by hand."""

    def __init__(self, post: Post, clock: Clock = SYSTEM_CLOCK, *, threads: bool = True) -> None:
        self.workers: dict[str, ChipWorker] = {}
        self.threads: dict[BusName, BusThread] = {}
        self.changed_health: dict[ChipHealth, None] = {}
        self._post = post
        self._clock = clock
        self._threaded = threads
        self._gpio = Gpio()
        self._entries: dict[str, ChipEntry] = {}
        self._built_from: dict[str, object] = {}
        self._stalled: set[BusThread] = set()
        self._to_wake: set[Callable[[], None]] = set()

    def configure(self, config: Config) -> None:
        """Create workers for a config's new or changed chips, and turn off the removed chips."""
        chips = config.layout.chips
        old = [(worker, self._entries[name]) for name, worker in self.workers.items()]
        built_from: dict[str, object] = {
            name: (spec, wiring, wired_outputs(chips[name]), config.self_test_interval)
            for name, (spec, wiring, _) in config.chips.items()
        }
        kept = {name for name in chips if self._built_from.get(name) == built_from[name]}
        self._entries = config.chips
        self._built_from = built_from
        self.workers = {
            name: self.workers[name]
            if name in kept
            else self._new_worker(chip, config.self_test_interval)
            for name, chip in chips.items()
        }
        for name, worker in self.workers.items():
            worker.health.chip = chips[name]
            worker.health.lift_supply_limit()
            if name in kept:
                self.threads[config.chips[name].wiring.bus].call(worker.forget_supply_history)
            self._link_shared_wires(name, worker)
        for bus, thread in self.threads.items():
            on_bus = [self.workers[n] for n, each in config.chips.items() if each.wiring.bus == bus]
            thread.workers = tuple(sorted(on_bus, key=lambda worker: not worker.wires.masters))
        self._release(old)

    def health(self) -> dict[str, ChipHealth]:
        """Return each chip's health, by its id."""
        return {name: worker.health for name, worker in self.workers.items()}

    def take_changed_health(self) -> dict[str, ChipHealth]:
        """Return the chips whose health has changed since the last call, by id."""
        present = set(self.health().values())
        news = {each.chip.id: each for each in self.changed_health if each in present}
        self.changed_health.clear()
        return news

    def simulated(self, chip: str) -> "SimulatedChip | None":
        """Return the simulated chip that has this chip id, or None if it is on a real bus."""
        wiring = self._entries[chip].wiring
        bus = self.threads[wiring.bus].bus
        return bus.chips.get(wiring.address) if isinstance(bus, Simulator) else None

    def show(self, chip: str, plan: Plan) -> None:
        """Give a chip's worker a new plan of what to show. Call `wake` to have it written."""
        worker = self.workers[chip]
        worker.plan = plan
        if worker.wake in self._to_wake:  # A bus with several chips should not wait for all plans.
            worker.wake()
        self._to_wake.add(worker.wake)

    def wake(self) -> None:
        """Wake the bus threads whose chips were passed to `show` since the last call.

        Call this last before sleeping. If they are woken sooner, they only compete for the GIL.
        """
        while self._to_wake:
            self._to_wake.pop()()

    def report_stalls(self, now: float) -> None:
        """Mark as offline the chips of any bus whose thread is stuck in an I2C transfer."""
        for thread in self.threads.values():
            if now - thread.busy_since > _STALL_TIMEOUT and thread not in self._stalled:
                self._stalled.add(thread)
                thread.call(partial(self._stalled.discard, thread))
                for worker in thread.workers:
                    worker.health.on_lost(
                        f"a transfer on {thread.bus.name} hangs: is SDA or SCL held low?"
                    )
                    thread.call(worker.report_next_answer)

    def stop(self, last_plans: Mapping[str, Plan]) -> None:
        """Write each chip's final frame, close the buses, and wait briefly for their threads."""
        for name, plan in last_plans.items():
            self.threads[self._entries[name].wiring.bus].workers = ()
            self.threads[self._entries[name].wiring.bus].call(
                partial(self.workers[name].show_last, plan)
            )
        for thread in self.threads.values():
            thread.stop()
        deadline = self._clock.monotonic() + _STOP_WAIT
        for thread in self.threads.values():
            thread.join(max(0, deadline - self._clock.monotonic()))

    def _release(self, old: list[tuple[ChipWorker, ChipEntry]]) -> None:
        """Turn off those of the `old` chips that left the config. Free unused buses and GPIOs."""
        in_use = {(wiring.bus, wiring.address) for _, wiring, _ in self._entries.values()}
        for worker, (spec, wiring, tuning) in old:
            if (wiring.bus, wiring.address) not in in_use:
                thread = self.threads[wiring.bus]
                thread.call(partial(worker.show_last, spec.planner(tuning).blank(dimmer=0)))
                thread.call(partial(thread.bus.release, wiring.address))
        for bus in [bus for bus, thread in self.threads.items() if not thread.workers]:
            self.threads.pop(bus).stop()
        self._gpio.close(
            keep={
                (line, line == wiring.intb)
                for _, wiring, _ in self._entries.values()
                for line in wiring.lines.values()
            }
        )

    def _new_worker(self, chip: ChipLayout, test_interval: float) -> ChipWorker:
        """Create a chip's worker, with its bus's thread and its simulated chip if need be."""
        entry = self._entries[chip.id]
        spec, wiring, _ = entry
        if wiring.bus not in self.threads:
            self.threads[wiring.bus] = BusThread(open_bus(wiring.bus, self._clock), self._clock)
            if self._threaded:
                self.threads[wiring.bus].start()
        thread = self.threads[wiring.bus]
        simulated = self.simulated(chip.id)
        model = spec.model.name
        if isinstance(thread.bus, Simulator) and (simulated is None or simulated.model != model):
            simulated = thread.bus.add(model, wiring.address)

        def make_driver() -> Driver[Any]:
            return spec.driver(
                Port(
                    bus=thread.bus,
                    address=wiring.address,
                    outputs=wired_outputs(chip),
                    pins=self._pins(wiring, simulated),
                    clock=self._clock,
                )
            )

        def find_intb(name: str) -> InputLine:
            line = simulated.intb if simulated else self._gpio.input(name)
            line.on_fall(worker.on_interrupt)
            return line

        worker = ChipWorker(
            make_driver,
            ChipHealth(chip, entry, self.changed_health.setdefault),
            post=self._post,
            wake=thread.wake,
            clock=self._clock,
            test_interval=test_interval,
        )
        if wiring.intb:
            worker.diagnostics.find_intb = partial(find_intb, wiring.intb)
        return worker

    def _pins(self, wiring: Wiring, simulated: "SimulatedChip | None") -> Pins:
        if simulated is None:
            return self._gpio.pins(wiring.sdb, wiring.iicrst)
        return Pins(
            simulated.sdb if wiring.sdb else None, simulated.iicrst if wiring.iicrst else None
        )

    def _link_shared_wires(self, name: str, worker: ChipWorker) -> None:
        """Tell a worker which chips share its SYNC or SDB wire, and connect simulated chips."""
        masters = find_sync_masters(self._entries, name)
        sharers = find_sdb_sharers(self._entries, name)
        worker.wires.masters = [self.workers[each] for each in masters]
        worker.wires.slaves = [
            self.workers[n] for n in self._entries if name in find_sync_masters(self._entries, n)
        ]
        worker.wires.sdb_sharers = [self.workers[each] for each in sharers]
        if simulated := self.simulated(name):
            simulated.master = self.simulated(masters[0]) if masters else None
            for other in filter(None, map(self.simulated, sharers)):
                other.share_sdb(simulated)
