"""The handlers of the MQTT requests that must wait for a bus thread."""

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

_TIMEOUT = 8.0


def _require_chip(request: Json) -> None:
    if "chip" not in request:
        raise InputError("chip is missing")


def _why_offline(worker: ChipWorker, late: set[ChipWorker]) -> str | None:
    """Return why a chip is unreachable, or None. `late` has the workers that timed out."""
    return "its bus did not answer in time" if worker in late else worker.health.error


def _submit(
    workers: Iterable[ChipWorker],
    now: float,
    result: Callable[[set[ChipWorker]], Json],
    action: Callable[[ChipWorker], None] | None = None,
    *,
    blanks_leds: bool = False,
) -> Pending:
    """Queue `action` on each worker's bus thread, and return an answer that waits for them all.

    `result` builds the answer, and is passed the workers that did not finish in time.
    """
    waiting = set(workers)
    for worker in waiting.copy():
        worker.submit(
            Job(partial(waiting.discard, worker), action and partial(action, worker), blanks_leds)
        )
    return Pending(lambda: not waiting, now + _TIMEOUT, lambda: result(waiting))


class ChipRequests:
    """The handlers, each named after its request."""

    def __init__(self, context: Context) -> None:
        self._compositor = context.compositor
        self._buses = context.buses
        self._layout = context.config.layout
        self._chips = context.config.chips

    def self_test(self, request: Json, now: float) -> Pending:
        """Test one chip or all for open and shorted LEDs, and answer with the faults."""
        workers = self._workers(request, now)
        one = "chip" in request

        def request_test(worker: ChipWorker) -> None:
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

        return _submit(workers.values(), now, result, request_test, blanks_leds=True)

    def reset(self, request: Json, now: float) -> Pending:
        """Reset a chip and set it up again, and remove any current limit set after power losses."""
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

        return _submit([worker], now, result, ChipWorker.request_reset, blanks_leds=True)

    def registers(self, request: Json, now: float) -> Pending:
        """Answer with each driver's cached register values, and a simulated chip's actual ones."""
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

        return _submit(
            workers.values(),
            now,
            lambda _: {"chips": {n: describe(n, e) for n, e in workers.items()}},
        )

    def simulate(self, request: Json, now: float) -> Pending:
        """Inject faults or a power cycle into a simulated chip, or change its dialect.

        A dialect is a named way in which a real chip may differ from what the driver assumes.
        """
        _require_chip(request)
        chip = self._layout.chip(request["chip"])
        if (simulated := self._buses.simulated(chip.id)) is None:
            raise InputError(f"the chip {chip.id} is not on a sim bus", ErrorCode.NOT_SUPPORTED)

        from ..._sim.dialects import apply_dialect, find_dialect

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

        def inject_faults(_: ChipWorker) -> None:
            simulated.open = read.get("open", simulated.open)
            simulated.short = read.get("short", simulated.short)
            simulated.answering = read.get("answering", simulated.answering)
            if "dialect" in read:
                apply_dialect(simulated, read["dialect"])
            if read.get("power_cycle"):
                simulated.power_cycle()

        return _submit([self._buses.workers[chip.id]], now, lambda _: {}, inject_faults)

    def _workers(self, request: Json, now: float) -> dict[str, ChipWorker]:
        """Return the worker of the request's `chip`, or of every chip, by chip id.

        First give the workers any pending changes to the lights, so that a job sees them.
        """
        chip = fields(request, {"chip": self._layout.chip}).get("chip")
        self._compositor.replan(now)
        return {
            name: self._buses.workers[name] for name in ([chip.id] if chip else self._layout.chips)
        }
