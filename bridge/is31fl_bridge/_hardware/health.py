"""What is known of one chip's health. Only the main thread touches it."""

import logging
import math
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from enum import StrEnum, auto
from typing import Any

from .._chips.shared.driver import Faults
from .._chips.shared.marker import REWRITE_WITHOUT_MARKER
from .._config import ChipEntry
from .._lights.model.events import EventType
from .._lights.model.layout import ChipLayout, Led
from .._util.problems import Problem, ProblemCode, abbreviate_list

_log = logging.getLogger(__name__)

Post = Callable[..., None]  # has the main thread call a method, with its arguments
NO_RESULT: dict[str, Any] = {"open": None, "short": None, "tested": None}
_STEP_DOWN = 0.6
_MAX_NAMED = 8


def _timestamp() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


class IntbState(StrEnum):
    """What is known of a chip's interrupt line."""

    IDLE = auto()
    ASSERTED = auto()  # it stays low
    UNWIRED = auto()


class ChipHealth:
    """Turns what a chip's worker reports into log lines, events and problems."""

    def __init__(
        self, chip: ChipLayout, entry: ChipEntry, on_change: Callable[["ChipHealth"], None]
    ) -> None:
        self.chip = chip
        self.can_test = entry.spec.can_test
        self.online: bool | None = None  # None until the first try
        self.error: str | None = None
        self.supply_limit = math.inf  # mA, after brown-outs
        self.untested: str | None = None  # why the last self-test was not run, or gave nothing
        self._on_change = on_change
        self._reported: dict[ProblemCode, str] = {}  # problems that others report, by code
        # For the bridge to take and clear.
        self.events: list[dict[str, Any]] = []
        self.finished_slots: list[int] = []
        self._faults: Faults | None = None  # None while there is no valid self-test result
        self._announced_faults = Faults((), ())  # what the last fault events described
        self._tested: str | None = None
        intb = IntbState.IDLE if entry.wiring.intb else IntbState.UNWIRED
        self._intb = intb if "intb" in entry.spec.model.pins else None
        self._interrupt: dict[str, Any] | None = None
        self._resets = 0
        self._bus_errors = 0

    def on_answer(self) -> None:
        """Mark the chip as online. If it was offline, log its return and queue an event."""
        if self.online is False:
            _log.info("chip %s is back", self.chip.id)
            self._event(EventType.CHIP_RESTORED, reason="answered")
        self.online = True
        self.error = None
        self._on_change(self)

    def on_lost(self, reason: str) -> None:
        """Mark the chip as offline. Log a new reason, and queue an event if it was not offline."""
        if reason != self.error:
            _log.error("chip %s is offline: %s", self.chip.id, reason)
        if self.online is not False:
            self._event(EventType.CHIP_LOST, reason=reason)
        self.online = False
        self.error = reason
        self._on_change(self)

    def on_transfer_failed(self) -> None:
        """Add one to the chip's published count of I2C errors."""
        self._bus_errors += 1
        self._on_change(self)

    def on_reset(self, *, announce: bool) -> None:
        """Add one to the count of power losses. With `announce`, also log and queue an event."""
        self._resets += 1
        self._on_change(self)
        if not announce:
            return
        if self._resets.bit_count() == 1:  # Ever more rarely, so that a bad contact is no flood.
            _log.warning(
                "chip %s lost power and was set up again (%d so far): check its supply, "
                "or lower its current_limit",
                self.chip.id,
                self._resets,
            )
        self._event(EventType.CHIP_RESTORED, reason="reset")

    def on_brownout(self, milliamps: float) -> None:
        """Report repeated power losses as a problem, and lower the chip's current limit.

        `milliamps` is the LED current at which the supply failed. It is infinite if that current
        was too small to be the cause, and the limit then stays.
        """
        self.supply_limit = min(self.supply_limit, round(milliamps * _STEP_DOWN, 0))
        if self.supply_limit < math.inf:
            fix = (
                f"keeps losing power, so its LEDs are held to {self.supply_limit:g} mA: "
                "give the board a stronger supply, "
                f"or set `current_limit: {self.supply_limit:g}`; then reload"
            )
        else:
            fix = "keeps losing power with little lit: check its supply and ground wires"
        self._report(ProblemCode.POWER_LOSS, fix)

    def on_supply_stable(self) -> None:
        """Clear the problem of repeated power losses, unless the current limit was lowered.

        A lowered limit may be all that prevents them.
        """
        if self.supply_limit == math.inf:
            self.clear_problem(ProblemCode.POWER_LOSS)

    def lift_supply_limit(self) -> None:
        """Remove the current limit that was set after power losses, and clear their problem."""
        self.supply_limit = math.inf
        self.clear_problem(ProblemCode.POWER_LOSS)

    def on_marker_useless(self) -> None:
        """Report that power losses cannot be detected, and undo the limit set for earlier ones."""
        self.lift_supply_limit()
        self._report(
            ProblemCode.POWER_LOSS_UNNOTICED,
            "gives no sign of a power loss, so its light may be wrong for "
            f"{REWRITE_WITHOUT_MARKER:g} s after one: send us the report of "
            "`is31fl-bridge verify`, and set `power_check: false` to accept this",
        )

    def on_test_postponed(self) -> None:
        """Record that a requested self-test waits until the dimmer and power are on."""
        self.untested = (
            "the test would light the LEDs, so it waits until the dimmer and power are on"
        )

    def forget_test(self) -> None:
        """Stop reporting the last self-test, which may have been that of another board."""
        self._faults = None
        self.clear_problem(ProblemCode.SELF_TEST_FAILED)
        self._on_change(self)

    def on_test_impossible(self, code: ProblemCode, reason: str) -> None:
        """Report why the chip cannot test its LEDs, and stop showing the last result."""
        self.untested = reason
        self._faults = None
        self._report(code, f"cannot test its LEDs: {reason}")

    def on_tested(self, faults: Faults) -> None:
        """Store a self-test's result, with an event for each fault that is new or gone."""
        self.untested = None
        self._faults = faults
        self.clear_problem(ProblemCode.SELF_TEST_FAILED)
        leds = self._leds()
        for kind, old, new in zip(Faults._fields, self._announced_faults, faults, strict=True):
            found = [output for output in new if output not in old]
            cleared = [output for output in old if output not in new]
            for event, outputs in (
                (EventType.FAULT_FOUND, found),
                (EventType.FAULT_CLEARED, cleared),
            ):
                for output in outputs:
                    self._event(event, fault=kind, light=leds[output].id, output=output)
            if found:
                _log.warning("chip %s: %s: %s", self.chip.id, kind, self._listed(found))
        self._announced_faults = faults
        self._tested = _timestamp()
        self._on_change(self)

    def on_interrupt(self, flags: Sequence[str], finished_slots: Sequence[int]) -> None:
        """Record the chip's interrupt flags, and queue an event for them.

        `finished_slots` are the chip's hardware breathing slots that have run their last cycle.
        """
        self._interrupt = {"flags": flags, "time": _timestamp()}
        self.finished_slots += finished_slots
        self._event(EventType.INTERRUPT, flags=flags)

    def on_intb_change(self, state: IntbState, reason: str = "") -> None:
        """Record the interrupt line's new state. A `reason` says why the line cannot be used."""
        if state == IntbState.ASSERTED:
            _log.warning("chip %s: INTB stays low: check the wire for a short", self.chip.id)
            self._event(EventType.FAULT_FOUND, fault="intb")
        elif self._intb == IntbState.ASSERTED:
            self._event(EventType.FAULT_CLEARED, fault="intb")
        if reason:
            self._report(ProblemCode.INTB_UNUSABLE, f"is polled in place of its INTB: {reason}")
        else:
            self.clear_problem(ProblemCode.INTB_UNUSABLE)
        self._intb = state
        self._on_change(self)

    def clear_problem(self, code: ProblemCode) -> None:
        """Remove the chip's reported problem with this code, if there is one."""
        if self._reported.pop(code, None):
            self._on_change(self)

    def problems(self) -> Iterator[Problem]:
        """Yield the chip's present problems, each with its fix."""
        found = {ProblemCode.CHIP_OFFLINE: f"is offline: {self.error}"} if self.error else {}
        faults = self._faults or Faults((), ())
        if faults.open:
            found[ProblemCode.LED_OPEN] = (
                f"finds no LED at {self._listed(faults.open)}: fix it, or list under `leds` "
                "only those that the board has"
            )
        if faults.short:
            found[ProblemCode.LED_SHORT] = (
                f"finds a short at {self._listed(faults.short)}: check the solder"
            )
        if self._intb == IntbState.ASSERTED:
            found[ProblemCode.INTB_STUCK] = (
                "has its INTB low all the time: check the wire for a short"
            )
        for code, what in (found | self._reported).items():
            yield Problem(code, f"the chip {self.chip.id} {what}", self.chip.id)

    def test_result(self) -> dict[str, Any]:
        """Return the open and shorted LEDs as JSON, with nulls if no self-test result is valid."""
        if self._faults is None:
            return dict(NO_RESULT)
        leds = self._leds() if any(self._faults) else {}
        return {
            kind: [{"led": leds[output].id, "output": output} for output in outputs]
            for kind, outputs in self._faults._asdict().items()
        } | {"tested": self._tested}

    def as_json(self, milliamps: float) -> dict[str, Any]:
        """Return the payload of the chip's health topic, with its estimated current."""
        faults = self._faults
        leds = self._leds() if faults and any(faults) else {}
        names = {
            f"{kind}_names": faults
            and list(dict.fromkeys(leds[output].name for output in getattr(faults, kind)))
            for kind in Faults._fields
        }
        return (
            self.test_result()
            | names
            | {
                "intb": self._intb,
                "interrupt": self._interrupt,
                "resets": self._resets,
                "bus_errors": self._bus_errors,
                "current_ma": round(milliamps, 1),
                "error": self.error,
            }
        )

    def _report(self, code: ProblemCode, what: str) -> None:
        if self._reported.get(code) != what:
            _log.warning("the chip %s %s", self.chip.id, what)
            self._reported[code] = what
            self._on_change(self)

    def _listed(self, outputs: Sequence[str]) -> str:
        leds = self._leds()
        return abbreviate_list([f"{leds[output].id} ({output})" for output in outputs], _MAX_NAMED)

    def _leds(self) -> dict[str, Led]:
        """Return the LED on each output, by the output's name."""
        return {output: led for led in self.chip.leds for output in led.outputs}

    def _event(self, event_type: EventType, **details: Any) -> None:
        self.events.append({"event_type": event_type, "chip": self.chip.id, **details})
        self._on_change(self)
