"""The requests that must wait for a bus."""

from collections.abc import Callable, Iterable
from functools import partial

from .._errors import InputError
from .._hardware.errands import Errand
from .._hardware.health import NO_RESULT
from .._hardware.keeper import ChipKeeper
from .._values import boolean, fields, quote
from .context import Context
from .pending import Json, Pending

_PATIENCE = 8.0


def _require_chip(request: Json) -> None:
    if "chip" not in request:
        raise InputError("chip is missing")


def _why_offline(keeper: ChipKeeper, late: set[ChipKeeper]) -> str | None:
    return "its bus did not answer in time" if keeper in late else keeper.health.error


def _ask(
    keepers: Iterable[ChipKeeper],
    now: float,
    result: Callable[[set[ChipKeeper]], Json],
    chore: Callable[[ChipKeeper], None] | None = None,
    *,
    dips: bool = False,
) -> Pending:
    """`result` gets the keepers that did not catch up in time."""
    waiting = set(keepers)
    for keeper in waiting.copy():
        keeper.ask(Errand(partial(waiting.discard, keeper), chore and partial(chore, keeper), dips))
    return Pending(lambda: not waiting, now + _PATIENCE, lambda: result(waiting))


class ChipRequests:
    """`self_test`, `reset`, `registers` and `simulate`."""

    def __init__(self, context: Context) -> None:
        self._stage = context.stage
        self._buses = context.buses
        self._layout = context.config.layout
        self._chips = context.config.chips

    def self_test(self, request: Json, now: float) -> Pending:
        keepers, one = self._keepers(request, now), "chip" in request

        def want_test(keeper: ChipKeeper) -> None:
            keeper.diagnostics.test_wanted = keeper.health.can_test

        def result(late: set[ChipKeeper]) -> Json:
            chips = {}
            for name, keeper in keepers.items():
                error = _why_offline(keeper, late)
                if error and one:
                    raise InputError(f"the chip {name} is offline: {error}", "chip_offline")
                if error:
                    chips[name] = NO_RESULT | {"error": error}
                elif reason := keeper.health.untested:
                    chips[name] = NO_RESULT | {"untested": reason}
                else:
                    chips[name] = keeper.health.test_result()
            return {"chips": chips}

        return _ask(keepers.values(), now, result, want_test, dips=True)

    def reset(self, request: Json, now: float) -> Pending:
        _require_chip(request)
        ((name, keeper),) = self._keepers(request, now).items()
        keeper.health.lift_supply_limit()

        def result(late: set[ChipKeeper]) -> Json:
            if error := _why_offline(keeper, late):
                raise InputError(f"the chip {name} is offline: {error}", "chip_offline")
            if keeper.reset_failed:
                raise InputError(f"the chip {name} refuses its reset register", "not_supported")
            return {"chip": name}

        return _ask([keeper], now, result, ChipKeeper.want_reset, dips=True)

    def registers(self, request: Json, now: float) -> Pending:
        keepers = self._keepers(request, now)
        simulated = {name: self._buses.simulated(name) for name in keepers}

        def describe(name: str, keeper: ChipKeeper) -> Json:
            driver = keeper.driver
            described: Json = {
                "model": self._chips[name].spec.model.name,
                "registers": driver.registers() if driver and keeper.health.online else None,
            }
            if chip := simulated[name]:
                described["simulated"] = {
                    "registers": chip.registers(),
                    "light": chip.light(),
                    "breathing": chip.breathing(),
                    "bytes": chip.bytes_received,
                }
            return described

        return _ask(
            keepers.values(),
            now,
            lambda _: {"chips": {n: describe(n, e) for n, e in keepers.items()}},
        )

    def simulate(self, request: Json, now: float) -> Pending:
        _require_chip(request)
        chip = self._layout.chip(request["chip"])
        if (simulated := self._buses.simulated(chip.id)) is None:
            raise InputError(f"the chip {chip.id} is not on a sim bus", "not_supported")

        from .._sim.dialects import find_dialect, speak

        def outputs(value: object) -> set[str]:
            if not isinstance(value, list):
                raise InputError(f"must be a list of outputs, not {quote(value)}")
            return set(map(self._chips[chip.id].spec.model.output, value))

        read = fields(
            request,
            {
                "chip": str,
                "open": outputs,
                "short": outputs,
                "answering": boolean,
                "power_cycle": boolean,
                "dialect": partial(find_dialect, simulated.model),
            },
        )

        def disturb(_: ChipKeeper) -> None:
            simulated.open = read.get("open", simulated.open)
            simulated.short = read.get("short", simulated.short)
            simulated.answering = read.get("answering", simulated.answering)
            if "dialect" in read:
                speak(simulated, read["dialect"])
            if read.get("power_cycle"):
                simulated.power_cycle()

        return _ask([self._buses.keepers[chip.id]], now, lambda _: {}, disturb)

    def _keepers(self, request: Json, now: float) -> dict[str, ChipKeeper]:
        chip = fields(request, {"chip": self._layout.chip}).get("chip")
        self._stage.replan(now)
        return {
            name: self._buses.keepers[name] for name in ([chip.id] if chip else self._layout.chips)
        }
