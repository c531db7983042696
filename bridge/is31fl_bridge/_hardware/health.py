"""What is known of one chip's health. Only the main thread touches it."""

import logging
import math
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from typing import Any

from .._chips.shared.driver import Faults, Interrupt
from .._chips.shared.marker import REWRITE_BLIND
from .._config import ChipEntry
from .._lights.model.layout import ChipLayout
from .._util.problems import Problem, abbreviate_list

_log = logging.getLogger(__name__)

Tell = Callable[..., None]  # has the main thread call a method, with its arguments
NO_RESULT: dict[str, Any] = {"open": None, "short": None, "tested": None}
_STEP_DOWN = 0.6
_NAMED = 8


def _timestamp() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


class ChipHealth:
    """Hears from the chip's keeper, and turns what it hears into log lines, events and problems."""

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
        self._standing: dict[str, str] = {}  # problems that others report, by code
        # For the bridge to take and clear.
        self.events: list[dict[str, Any]] = []
        self.finished_slots: list[int] = []
        self._faults: Faults | None = None
        self._tested: str | None = None
        self._faults_are_valid = False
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

    def was_reset(self, announce: bool) -> None:  # noqa: FBT001
        self._resets += 1
        self._on_change(self)
        if not announce:
            return
        if self._resets.bit_count() == 1:  # ever more rarely, so that a bad contact is no flood
            _log.warning(
                "chip %s lost power and was set up again (%d so far): check its supply, "
                "or lower its current_limit",
                self.chip.id,
                self._resets,
            )
        self._event("chip_restored", reason="reset")

    def browned_out(self, milliamps: float) -> None:
        """`milliamps` is the load that it failed under; infinite if too small to be the cause."""
        self.supply_limit = min(self.supply_limit, round(milliamps * _STEP_DOWN, 0))
        if self.supply_limit < math.inf:
            fix = (
                f"keeps losing power, so its LEDs are held to {self.supply_limit:g} mA: "
                "give the board a stronger supply, "
                f"or set `current_limit: {self.supply_limit:g}`; then reload"
            )
        else:
            fix = "keeps losing power with little lit: check its supply and ground wires"
        self._stand("power_loss", fix)

    def supply_calmed(self) -> None:
        if self.supply_limit == math.inf:
            self._settle("power_loss")

    def lift_supply_limit(self) -> None:
        self.supply_limit = math.inf
        self._settle("power_loss")

    def went_blind(self) -> None:
        self.lift_supply_limit()
        self._stand(
            "power_loss_unnoticed",
            "gives no sign of a power loss, so its light may be wrong for "
            f"{REWRITE_BLIND:g} s after one: send us the report of `is31fl-bridge verify`, "
            "and set `power_check: false` to accept this",
        )

    def marker_on_trial(self) -> None:
        self._settle("power_loss_unnoticed")

    def test_postponed(self, reason: str) -> None:
        self.untested = reason

    def forget_test(self) -> None:
        """Stop reporting the last self-test, which may have been that of another board."""
        self._faults_are_valid = False
        self._settle("self_test_failed")
        self._on_change(self)

    def cannot_test(self, code: str, reason: str) -> None:
        """What was found before is no longer known."""
        self.untested, self._faults_are_valid = reason, False
        self._stand(code, f"cannot test its LEDs: {reason}")

    def master_returned(self) -> None:
        self._settle("master_offline")

    def tested(self, faults: Faults) -> None:
        self.untested, self._faults_are_valid = None, True
        self._settle("self_test_failed")
        leds = self._leds()
        for kind, old, new in zip(Faults._fields, self._faults or ((), ()), faults, strict=True):
            found = [output for output in new if output not in old]
            cleared = [output for output in old if output not in new]
            for event, outputs in (("fault_found", found), ("fault_cleared", cleared)):
                for output in outputs:
                    self._event(event, fault=kind, light=leds[output][0], output=output)
            if found:
                _log.warning("chip %s: %s: %s", self.chip.id, kind, self._listed(found))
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
            self._stand("intb_unusable", f"is polled in place of its INTB: {reason}")
        else:
            self._settle("intb_unusable")
        self._intb = state
        self._on_change(self)

    def problems(self) -> Iterator[Problem]:
        found = {"chip_offline": f"is offline: {self.error}"} if self.error else {}
        faults = self._known_faults() or Faults((), ())
        if faults.open:
            found["led_open"] = (
                f"finds no LED at {self._listed(faults.open)}: mend it, or list under `leds` "
                "only those that the board has"
            )
        if faults.short:
            found["led_short"] = f"finds a short at {self._listed(faults.short)}: check the solder"
        if self._intb == "asserted":
            found["intb_stuck"] = "has its INTB low all the time: check the wire for a short"
        for code, what in (found | self._standing).items():
            yield Problem(code, f"the chip {self.chip.id} {what}", self.chip.id)

    def test_result(self) -> dict[str, Any]:
        if (faults := self._known_faults()) is None:
            return dict(NO_RESULT)
        leds = self._leds() if any(faults) else {}
        return {
            kind: [{"led": leds[output][0], "output": output} for output in outputs]
            for kind, outputs in faults._asdict().items()
        } | {"tested": self._tested}

    def as_json(self, milliamps: float) -> dict[str, Any]:
        faults = self._known_faults()
        leds = self._leds() if faults and any(faults) else {}
        names = {
            f"{kind}_names": faults
            and list(dict.fromkeys(leds[output][1] for output in getattr(faults, kind)))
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

    def _known_faults(self) -> Faults | None:
        return self._faults if self._faults_are_valid else None

    def _stand(self, code: str, what: str) -> None:
        if self._standing.get(code) != what:
            _log.warning("the chip %s %s", self.chip.id, what)
            self._standing[code] = what
            self._on_change(self)

    def _settle(self, code: str) -> None:
        if self._standing.pop(code, None):
            self._on_change(self)

    def _listed(self, outputs: Sequence[str]) -> str:
        leds = self._leds()
        return abbreviate_list([f"{leds[output][0]} ({output})" for output in outputs], _NAMED)

    def _leds(self) -> dict[str, tuple[str, str]]:
        return {output: (led.id, led.name) for led in self.chip.leds for output in led.outputs}

    def _event(self, event_type: str, **details: Any) -> None:
        self.events.append({"event_type": event_type, "chip": self.chip.id, **details})
        self._on_change(self)
