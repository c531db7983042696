"""The requests that must wait for a bus."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from .._errors import InputError
from .._values import boolean, fields, quote
from .bridge import Bridge
from .link import Link

Json = dict[str, Any]
_PATIENCE = 8.0


class Pending:
    """An answer that can be given once each link has caught up."""

    def __init__(
        self,
        links: Iterable[Link],
        now: float,
        result: Callable[[set[Link]], Json],
        chore: Callable[[Link], None] | None = None,
    ) -> None:
        self._waiting = set(links)
        self._deadline = now + _PATIENCE
        self._result = result
        for link in self._waiting.copy():
            link.ask(partial(self._waiting.discard, link), chore and partial(chore, link))

    def ready(self, now: float) -> bool:
        return not self._waiting or now >= self._deadline

    def result(self) -> Json:
        return self._result(self._waiting)


class ChipRequests:
    """`self_test`, `registers` and `simulate`."""

    def __init__(self, bridge: Bridge) -> None:
        self._bridge = bridge
        self._hardware = bridge.hardware
        self._layout = bridge.stage.layout

    def self_test(self, request: Json, now: float) -> Pending:
        links, one = self._links(request, now), "chip" in request

        def want_test(link: Link) -> None:
            link.diagnostics.test_wanted = link.health.can_test

        def result(late: set[Link]) -> Json:
            chips = {}
            for name, link in links.items():
                error = "its bus did not answer in time" if link in late else link.health.error
                if error and one:
                    raise InputError(f"the chip {name} is offline: {error}", "chip_offline")
                untested = {"open": None, "short": None, "tested": None, "error": error}
                chips[name] = untested if error else link.health.test_result()
            return {"chips": chips}

        return Pending(links.values(), now, result, want_test)

    def registers(self, request: Json, now: float) -> Pending:
        links = self._links(request, now)
        simulated = {name: self._hardware.simulated(name) for name in links}

        def describe(name: str, link: Link) -> Json:
            driver = link.driver
            described: Json = {
                "model": link.health.chip.settings.model.name,
                "registers": driver.registers() if driver and link.health.online else None,
            }
            if chip := simulated[name]:
                described["simulated"] = {
                    "registers": chip.registers(),
                    "light": chip.light(),
                    "breathing": chip.breathing(),
                    "bytes": chip.bytes_received,
                }
            return described

        return Pending(
            links.values(), now, lambda _: {"chips": {n: describe(n, e) for n, e in links.items()}}
        )

    def simulate(self, request: Json, now: float) -> Pending:
        if "chip" not in request:
            raise InputError("chip is missing")
        chip = self._layout.chip(request["chip"])
        if (simulated := self._hardware.simulated(chip.id)) is None:
            raise InputError(f"the chip {chip.id} is not on a sim bus", "not_supported")

        def outputs(value: object) -> set[str]:
            if not isinstance(value, list):
                raise InputError(f"must be a list of outputs, not {quote(value)}")
            return set(map(chip.settings.model.output, value))

        read = fields(
            request,
            {
                "chip": str,
                "open": outputs,
                "short": outputs,
                "answering": boolean,
                "power_cycle": boolean,
            },
        )

        def disturb(_: Link) -> None:
            simulated.open = read.get("open", simulated.open)
            simulated.short = read.get("short", simulated.short)
            simulated.answering = read.get("answering", simulated.answering)
            if read.get("power_cycle"):
                simulated.power_cycle()

        return Pending([self._hardware.links[chip.id]], now, lambda _: {}, disturb)

    def _links(self, request: Json, now: float) -> dict[str, Link]:
        chip = fields(request, {"chip": self._layout.chip}).get("chip")
        self._bridge.replan(now)
        return {
            name: self._hardware.links[name] for name in ([chip.id] if chip else self._layout.chips)
        }
