"""What is known of one chip's health. Only the main thread touches it."""

import logging
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from .._chips.shared.driver import Faults, Interrupt
from .._config import ChipEntry
from .._lights.layout import Chip

_log = logging.getLogger(__name__)


def _timestamp() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


class ChipHealth:
    """Hears from the chip's keeper, and turns what it hears into log lines and events."""

    def __init__(
        self, chip: Chip, entry: ChipEntry, on_change: Callable[["ChipHealth"], None]
    ) -> None:
        self.chip = chip
        self.can_test = entry.spec.can_test
        self.online: bool | None = None  # None until the first try
        self.error: str | None = None
        self._on_change = on_change
        # For the bridge to take and clear.
        self.events: list[dict[str, Any]] = []
        self.finished_slots: list[int] = []
        self._faults: Faults | None = None
        self._tested: str | None = None
        has_intb = "intb" in entry.spec.model.pins
        self._intb = ("idle" if entry.wiring.intb else "unwired") if has_intb else None
        self._interrupt: dict[str, Any] | None = None
        self._resets = self._bus_errors = 0

    def answered(self) -> None:
        if self.online is False:
            _log.info("chip %s is back", self.chip.id)
            self._event("chip_restored", reason="answered")
        self.online, self.error = True, None
        self._on_change(self)

    def lost(self, reason: str) -> None:
        if reason != self.error:
            _log.error("chip %s is offline: %s", self.chip.id, reason)
        if self.online is not False:
            self._event("chip_lost", reason=reason)
        self.online, self.error = False, reason
        self._on_change(self)

    def transfer_failed(self) -> None:
        self._bus_errors += 1
        self._on_change(self)

    def was_reset(self) -> None:
        self._resets += 1
        if self._resets.bit_count() == 1:  # ever more rarely, so that a brown-out loop is no flood
            _log.warning(
                "chip %s lost power and was set up again (%d so far): check its supply, "
                "or lower its current_limit",
                self.chip.id,
                self._resets,
            )
        self._event("chip_restored", reason="reset")

    def tested(self, faults: Faults) -> None:
        leds = self._leds()
        for kind, old, new in zip(Faults._fields, self._faults or ((), ()), faults, strict=True):
            found = [output for output in new if output not in old]
            cleared = [output for output in old if output not in new]
            for event, outputs in (("fault_found", found), ("fault_cleared", cleared)):
                for output in outputs:
                    self._event(event, fault=kind, light=leds[output][0], output=output)
            if found:
                named = ", ".join(f"{leds[output][0]} ({output})" for output in found[:8])
                more = f" and {len(found) - 8} more" if len(found) > 8 else ""
                _log.warning("chip %s: %s: %s%s", self.chip.id, kind, named, more)
        self._faults, self._tested = faults, _timestamp()
        self._on_change(self)

    def interrupted(self, interrupt: Interrupt) -> None:
        flags = interrupt.flags
        self._interrupt = {"flags": flags, "time": _timestamp()}
        self.finished_slots += interrupt.finished_slots
        self._event("interrupt", flags=flags)

    def intb_changed(self, state: str, reason: str = "") -> None:
        if state == "asserted":
            _log.warning("chip %s: INTB stays low: check the wire for a short", self.chip.id)
            self._event("fault_found", fault="intb")
        elif self._intb == "asserted":
            self._event("fault_cleared", fault="intb")
        if reason:
            _log.warning("chip %s: polling in place of INTB: %s", self.chip.id, reason)
        self._intb = state
        self._on_change(self)

    def test_result(self) -> dict[str, Any]:
        leds = self._leds()
        result: dict[str, Any] = {"open": None, "short": None, "tested": self._tested}
        for kind, outputs in self._faults._asdict().items() if self._faults else ():
            result[kind] = [{"led": leds[output][0], "output": output} for output in outputs]
        return result

    def as_json(self, milliamps: float) -> dict[str, Any]:
        leds = self._leds()
        names = {
            f"{kind}_names": self._faults
            and list(dict.fromkeys(leds[output][1] for output in getattr(self._faults, kind)))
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

    def _leds(self) -> dict[str, tuple[str, str]]:
        return {output: (led.id, led.name) for led in self.chip.leds for output in led.outputs}

    def _event(self, event_type: str, **details: Any) -> None:
        self.events.append({"event_type": event_type, "chip": self.chip.id, **details})
        self._on_change(self)
