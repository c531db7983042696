"""The simulated chips that cannot be read."""

from typing import ClassVar

from .._util.errors import BusError
from .chip import SimulatedChip, breath_height, require


class _LatchedChip(SimulatedChip):
    """Registers that take effect when an update register is written."""

    _BITS: ClassVar[dict[int, int]]  # the bits that exist, by register
    _LATCHES: ClassVar[dict[int, list[int]]]
    _DEFAULTS: ClassVar[dict[int, int]] = {}
    _RESET: int
    _TAKES_ANY_VALUE = False  # in its update and reset registers

    def power_cycle(self) -> None:
        self._written = bytearray(max(self._BITS) + 1)
        for register, value in self._DEFAULTS.items():
            self._written[register] = value
        self._live = self._written.copy()

    def registers(self) -> dict[str, list[int]]:
        return {"main": list(self._live)}

    def write(self, register: int, data: bytes) -> None:
        for offset, value in enumerate(data):
            self._write_one(register + offset, value)

    def _write_one(self, register: int, value: int) -> None:
        if register == self._RESET or register in self._LATCHES:
            require(value == 0 or self._TAKES_ANY_VALUE, f"{register:02X}h takes 00h")
            if register == self._RESET:
                self.power_cycle()
            for latched in self._LATCHES.get(register, ()):
                self._live[latched] = self._written[latched]
            return
        require(register in self._BITS, f"{self.model} has no register {register:02X}h")
        require(not value & ~self._BITS[register], f"reserved bits of {register:02X}h")
        self._written[register] = value
        if not any(register in latched for latched in self._LATCHES.values()):
            self._live[register] = value


class Simulated3235(_LatchedChip):
    """An IS31FL3235A, or the 3235, which has one PWM frequency."""

    outputs = [f"OUT{number}" for number in range(1, 29)]  # noqa: RUF012
    _BITS: ClassVar = {
        0x00: 1,
        **dict.fromkeys(range(0x05, 0x21), 0xFF),
        **dict.fromkeys(range(0x2A, 0x46), 0x07),
        0x4A: 1,
        0x4B: 1,
    }
    _LATCHES: ClassVar = {0x25: [*range(0x05, 0x21), *range(0x2A, 0x46)]}
    _RESET = 0x4F
    _PWM, _CONTROL = 0x05, 0x2A
    plain_has_frequency = False

    def _write_one(self, register: int, value: int) -> None:
        has_frequency = self.plain_has_frequency or self.model.endswith("A")
        require(register != 0x4B or has_frequency, f"{self.model} has no register 4Bh")
        super()._write_one(register, value)

    def _levels(self) -> list[tuple[str, float]]:
        live = self._live
        if not live[0x00] or live[0x4A]:
            return []
        return [
            (name, pwm / 255 * (control & 1) / ((control >> 1) + 1))
            for name, pwm, control in zip(
                self.outputs, live[self._PWM :], live[self._CONTROL :], strict=False
            )
        ]


class Simulated3236(Simulated3235):
    """An IS31FL3236A, or the 3236, which has one PWM frequency."""

    outputs = [f"OUT{number}" for number in range(1, 37)]  # noqa: RUF012
    _BITS: ClassVar = {
        0x00: 1,
        **dict.fromkeys(range(0x01, 0x25), 0xFF),
        **dict.fromkeys(range(0x26, 0x4A), 0x07),
        0x4A: 1,
        0x4B: 1,
    }
    _LATCHES: ClassVar = {0x25: [*range(0x01, 0x25), *range(0x26, 0x4A)]}
    _PWM, _CONTROL = 0x01, 0x26


class Simulated3218(_LatchedChip):
    """An SN3218 or IS31FL3218."""

    outputs = [f"OUT{number}" for number in range(1, 19)]  # noqa: RUF012
    _BITS: ClassVar = {
        0x00: 1,
        **dict.fromkeys(range(0x01, 0x13), 0xFF),
        **dict.fromkeys(range(0x13, 0x16), 0x3F),
    }
    _LATCHES: ClassVar = {0x16: list(range(0x01, 0x16))}
    _RESET = 0x17
    _TAKES_ANY_VALUE = True
    answers_reads = False

    def read(self, register: int, count: int) -> bytes:
        """No violation, since only a read tells it from the memories around its address."""
        if not self.answers_reads:
            raise BusError(f"no answer to a read of {register:02X}h")
        return b"\xff" * count

    def _levels(self) -> list[tuple[str, float]]:
        live = self._live
        return [
            (name, live[0x01 + at] / 255)
            for at, name in enumerate(self.outputs)
            if live[0x00] and live[0x13 + at // 6] >> at % 6 & 1
        ]


class Simulated3196(_LatchedChip):
    """An IS31FL3196A. Its audio input is silent."""

    outputs = [f"OUT{number}" for number in range(1, 7)]  # noqa: RUF012
    _TIMES = (*range(0x11, 0x17), 0x1A, 0x1B, *range(0x1D, 0x23))
    _BITS: ClassVar = {
        **{0x00: 0x01, 0x01: 0x77, 0x03: 0x37, 0x04: 0xF7, 0x05: 0x33, 0x06: 0x17},  # noqa: PIE800
        **dict.fromkeys(range(0x07, 0x0D), 0xFF),
        **dict.fromkeys(_TIMES, 0x3F),
        0x1A: 0xF7,
        0x1B: 0xF7,
    }
    _LATCHES: ClassVar = {0x10: [0x01, *range(0x07, 0x0D)], 0x26: list(_TIMES)}
    _DEFAULTS: ClassVar = {0x01: 0x77}
    _RESET = 0xFF
    engine_starts = 0
    writes_increment = False
    groups_restart_alone = False
    runs_without_update = False
    holds_from_next_cycle = False

    def power_cycle(self) -> None:
        super().power_cycle()
        self._started: dict[int, float] = {}  # by output, while the engine runs
        self._ramping_since = [0.0, 0.0]

    def write(self, register: int, data: bytes) -> None:
        promised = len(data) == 1 or self.writes_increment
        require(promised, "the 3196A's datasheet promises no auto-increment")
        super().write(register, data)

    def _write_one(self, register: int, value: int) -> None:
        now, before = self._clock.monotonic(), self._live.copy()
        if register == 0x06:
            require(value & 7 < 6, "no such breathing mark channel")
            require(not (value & 0x10 and self._live[0x04] & 0x80), "a slave has no breathing mark")
        if register == 0x05:
            self._change_ramping(value, now)
        super()._write_one(register, value)
        if not self._live[0x00]:
            self._started = {}  # only a time update starts it again
        elif register == 0x26:
            self.engine_starts += 1
            for at in range(6):
                group = at // 3
                own = [0x1A + group, *(r + 3 * group + n for r in (0x11, 0x1D) for n in range(3))]
                changed = any(before[each] != self._live[each] for each in own)
                if changed or at not in self._started or not self.groups_restart_alone:
                    self._started[at] = now
        elif self.runs_without_update and not self._started:
            self._started = dict.fromkeys(range(6), now)

    def _change_ramping(self, value: int, now: float) -> None:
        for group in (0, 1):
            if not (value ^ self._live[0x05]) & 0x11 << group:
                continue
            for at in self._started.keys() & range(3 * group, 3 * group + 3):
                held = self._held_at(at, self._started[at])
                if held is not None:  # it goes on from where it stood
                    self._started[at] = now - held / self.oscillator
            self._ramping_since[group] = now

    def times(self, output: str) -> tuple[float, ...]:
        """T0 to T4 of an output, as last latched."""
        at = self.outputs.index(output)
        ramp = self._live[0x1A + at // 3]
        require(ramp & 7 not in (5, 6), "this T1 disables breathing")
        t0, t4 = (0.26 * (code & 15) * 2 ** (code >> 4) for code in self._live[0x11 + at :: 12][:2])
        t1 = 0.0001 if ramp & 7 == 7 else 0.26 * 2 ** (ramp & 7)
        t2 = 0.26 * 2 ** ((ramp >> 4 & 7) - 1) if ramp >> 4 & 7 else 0
        return t0, t1, t2, t1 * (2 if ramp & 0x80 else 1), t4

    def breathing(self) -> list[str]:
        return [
            name
            for at, name in enumerate(self.outputs)
            if self._started and self._one_shot(at) and self._live[0x07 + at]
        ]

    def _one_shot(self, at: int) -> bool:
        return bool(self._live[0x03] & 0x10 << at // 3)

    def _held_at(self, at: int, started: float) -> float | None:
        """The engine's time at which the ramping mode has stopped an output, if it has."""
        group = at // 3
        if not self._live[0x05] & 0x10 << group:
            return None
        t0, t1, t2, t3, t4 = self.times(self.outputs[at])
        elapsed, period = self._since(started) - t0, t1 + t2 + t3 + t4
        enters, leaves = (period - t4, period) if self._live[0x05] >> group & 1 else (t1, t1 + t2)
        asked = max(0, elapsed - self._since(self._ramping_since[group]))
        too_late = asked % period > (enters if self.holds_from_next_cycle else leaves)
        stops = (asked // period + too_late) * period + enters
        return t0 + max(stops, asked) if elapsed >= stops else None

    def _breath(self, at: int) -> float:
        if (started := self._started.get(at)) is None:
            return 0
        if self._held_at(at, started) is not None:
            return float(not self._live[0x05] >> at // 3 & 1)
        t0, t1, t2, t3, t4 = self.times(self.outputs[at])
        elapsed = self._since(started) - t0
        return self._current(breath_height(t1, t2, t3, t4, elapsed)) if elapsed >= 0 else 0

    def _levels(self) -> list[tuple[str, float]]:
        live = self._live
        return [
            (name, live[0x07 + at] / 255 * (self._breath(at) if self._one_shot(at) else 1))
            for at, name in enumerate(self.outputs)
            if live[0x00] and live[0x01] >> (at + at // 3) & 1
        ]
