"""The simulated chips that cannot be read."""

from typing import ClassVar

from .._util.errors import BusError
from .chip import SimulatedChip, breath_height, require


class _LatchedChip(SimulatedChip):
    """A chip with registers that take effect only when an update register is written."""

    _BITS: ClassVar[dict[int, int]]  # the bits that exist, by register
    _LATCHES: ClassVar[dict[int, list[int]]]  # the registers that each update register latches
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
    _PWM = 0x05
    _CONTROL = 0x2A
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
    _PWM = 0x01
    _CONTROL = 0x26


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
        """Raise `BusError` as for no answer, or return FFh bytes if `answers_reads` is set.

        A read breaks no datasheet rule, since only a read tells this chip from an EEPROM at its
        address.
        """
        if not self.answers_reads:
            raise BusError(f"no answer to a read of {register:02X}h")
        return b"\xff" * count

    def _levels(self) -> list[tuple[str, float]]:
        live = self._live
        return [
            (name, live[0x01 + index] / 255)
            for index, name in enumerate(self.outputs)
            if live[0x00] and live[0x13 + index // 6] >> index % 6 & 1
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
        now = self._clock.monotonic()
        before = self._live.copy()
        if register == 0x06:
            require(value & 7 < 6, "no such breathing mark channel")
            require(not (value & 0x10 and self._live[0x04] & 0x80), "a slave has no breathing mark")
        if register == 0x05:
            self._change_ramping(value, now)
        super()._write_one(register, value)
        if not self._live[0x00]:
            self._started = {}  # Only a time update starts the engine again.
        elif register == 0x26:
            self.engine_starts += 1
            for index in range(6):
                group = index // 3
                t0_and_t4 = [base + 3 * group + n for base in (0x11, 0x1D) for n in range(3)]
                time_registers = [0x1A + group, *t0_and_t4]
                changed = any(before[each] != self._live[each] for each in time_registers)
                if changed or index not in self._started or not self.groups_restart_alone:
                    self._started[index] = now
        elif self.runs_without_update and not self._started:
            self._started = dict.fromkeys(range(6), now)

    def _change_ramping(self, value: int, now: float) -> None:
        """Handle a write to the ramping mode register, which pauses or resumes three outputs."""
        for group in (0, 1):
            if not (value ^ self._live[0x05]) & 0x11 << group:
                continue
            for index in self._started.keys() & range(3 * group, 3 * group + 3):
                held = self._held_at(index, self._started[index])
                if held is not None:  # The breath resumes from where it was held.
                    self._started[index] = now - held / self.oscillator
            self._ramping_since[group] = now

    def times(self, output: str) -> tuple[float, ...]:
        """Return an output's initial wait, rise, hold, fall and rest (T0 to T4), in seconds."""
        index = self.outputs.index(output)
        ramp = self._live[0x1A + index // 3]
        require(ramp & 7 not in (5, 6), "this T1 disables breathing")
        t0, t4 = (
            0.26 * (code & 15) * 2 ** (code >> 4) for code in self._live[0x11 + index :: 12][:2]
        )
        t1 = 0.0001 if ramp & 7 == 7 else 0.26 * 2 ** (ramp & 7)
        t2 = 0.26 * 2 ** ((ramp >> 4 & 7) - 1) if ramp >> 4 & 7 else 0
        return t0, t1, t2, t1 * (2 if ramp & 0x80 else 1), t4

    def breathing(self) -> list[str]:
        return [
            name
            for index, name in enumerate(self.outputs)
            if self._started and self._is_one_shot(index) and self._live[0x07 + index]
        ]

    def _is_one_shot(self, index: int) -> bool:
        """Return whether an output is in one-shot mode, the datasheet's name for breathing."""
        return bool(self._live[0x03] & 0x10 << index // 3)

    def _held_at(self, index: int, started: float) -> float | None:
        """Return how many seconds into its breath an output was paused, or None if it runs."""
        group = index // 3
        if not self._live[0x05] & 0x10 << group:
            return None
        t0, t1, t2, t3, t4 = self.times(self.outputs[index])
        elapsed = self._engine_time_since(started) - t0
        period = t1 + t2 + t3 + t4
        holds_in_rest = self._live[0x05] >> group & 1
        phase_start, phase_end = (period - t4, period) if holds_in_rest else (t1, t1 + t2)
        requested = max(0, elapsed - self._engine_time_since(self._ramping_since[group]))
        too_late = requested % period > (phase_start if self.holds_from_next_cycle else phase_end)
        stops = (requested // period + too_late) * period + phase_start
        return t0 + max(stops, requested) if elapsed >= stops else None

    def _breath_level(self, index: int) -> float:
        """Return the share of its peak, from 0 to 1, at which a breathing output is now."""
        if (started := self._started.get(index)) is None:
            return 0
        if self._held_at(index, started) is not None:
            return float(not self._live[0x05] >> index // 3 & 1)
        t0, t1, t2, t3, t4 = self.times(self.outputs[index])
        elapsed = self._engine_time_since(started) - t0
        return self._ramp_level(breath_height(t1, t2, t3, t4, elapsed)) if elapsed >= 0 else 0

    def _levels(self) -> list[tuple[str, float]]:
        live = self._live
        return [
            (
                name,
                live[0x07 + index]
                / 255
                * (self._breath_level(index) if self._is_one_shot(index) else 1),
            )
            for index, name in enumerate(self.outputs)
            if live[0x00] and live[0x01] >> (index + index // 3) & 1
        ]
