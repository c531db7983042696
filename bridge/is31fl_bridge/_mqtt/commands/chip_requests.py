"""The requests that must wait for a bus."""

from collections.abc import Callable, Iterable
from functools import partial

from ..._hardware.health import NO_RESULT
from ..._hardware.jobs import Job
from ..._hardware.worker import ChipWorker
from ..._util.errors import ErrorCode, InputError
from ..._util.json import Json
from ..._validate.values import boolean, fields, quote
from .context import Context
from .pending import Pending

_PATIENCE = 8.0


def _require_chip(request: Json) -> None:
    if "chip" not in request:
        raise InputError("chip is missing")


def _why_offline(worker: ChipWorker, late: set[ChipWorker]) -> str | None:
    return "its bus did not answer in time" if worker in late else worker.health.error


def _ask(
    workers: Iterable[ChipWorker],
    now: float,
    result: Callable[[set[ChipWorker]], Json],
    chore: Callable[[ChipWorker], None] | None = None,
    *,
    dips: bool = False,
) -> Pending:
    """`result` gets the keepers that did not catch up in time."""
    waiting = set(workers)
    for worker in waiting.copy():
        worker.ask(Job(partial(waiting.discard, worker), chore and partial(chore, worker), dips))
    return Pending(lambda: not waiting, now + _PATIENCE, lambda: result(waiting))


class ChipRequests:
    """`self_test`, `reset`, `registers` and `simulate`."""

    def __init__(self, context: Context) -> None:
        self._compositor = context.compositor
        self._buses = context.buses
        self._layout = context.config.layout
        self._chips = context.config.chips

    def self_test(self, request: Json, now: float) -> Pending:
        workers, one = self._workers(request, now), "chip" in request

        def want_test(worker: ChipWorker) -> None:
            worker.diagnostics.test_wanted = worker.health.can_test

        def result(late: set[ChipWorker]) -> Json:
            chips = {}
            for name, worker in workers.items():
                error = _why_offline(worker, late)
                if error and one:
                    raise InputError(f"the chip {name} is offline: {error}", ErrorCode.CHIP_OFFLINE)
                if error:
                    chips[name] = NO_RESULT | {"error": error}
                elif reason := worker.health.untested:
                    chips[name] = NO_RESULT | {"untested": reason}
                else:
                    chips[name] = worker.health.test_result()
            return {"chips": chips}

        return _ask(workers.values(), now, result, want_test, dips=True)

    def reset(self, request: Json, now: float) -> Pending:
        _require_chip(request)
        ((name, worker),) = self._workers(request, now).items()
        worker.health.lift_supply_limit()

        def result(late: set[ChipWorker]) -> Json:
            if error := _why_offline(worker, late):
                raise InputError(f"the chip {name} is offline: {error}", ErrorCode.CHIP_OFFLINE)
            if worker.reset_failed:
                raise InputError(
                    f"the chip {name} refuses its reset register", ErrorCode.NOT_SUPPORTED
                )
            return {"chip": name}

        return _ask([worker], now, result, ChipWorker.want_reset, dips=True)

    def registers(self, request: Json, now: float) -> Pending:
        workers = self._workers(request, now)
        simulated = {name: self._buses.simulated(name) for name in workers}

        def describe(name: str, worker: ChipWorker) -> Json:
            driver = worker.driver
            described: Json = {
                "model": self._chips[name].spec.model.name,
                "registers": driver.registers() if driver and worker.health.online else None,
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
            workers.values(),
            now,
            lambda _: {"chips": {n: describe(n, e) for n, e in workers.items()}},
        )

    def simulate(self, request: Json, now: float) -> Pending:
        _require_chip(request)
        chip = self._layout.chip(request["chip"])
        if (simulated := self._buses.simulated(chip.id)) is None:
            raise InputError(f"the chip {chip.id} is not on a sim bus", ErrorCode.NOT_SUPPORTED)

        from ..._sim.dialects import find_dialect, speak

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

        def disturb(_: ChipWorker) -> None:
            simulated.open = read.get("open", simulated.open)
            simulated.short = read.get("short", simulated.short)
            simulated.answering = read.get("answering", simulated.answering)
            if "dialect" in read:
                speak(simulated, read["dialect"])
            if read.get("power_cycle"):
                simulated.power_cycle()

        return _ask([self._buses.workers[chip.id]], now, lambda _: {}, disturb)

    def _workers(self, request: Json, now: float) -> dict[str, ChipWorker]:
        chip = fields(request, {"chip": self._layout.chip}).get("chip")
        self._compositor.replan(now)
        return {
            name: self._buses.workers[name] for name in ([chip.id] if chip else self._layout.chips)
        }
