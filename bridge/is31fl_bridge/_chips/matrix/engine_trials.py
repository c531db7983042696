"""The checks of the breathing engine: timed in the dark by its finish flag, and then by eye."""

import math
from collections.abc import Callable, Iterator
from itertools import compress

from ..._lights.model.breath import Times
from ..._lights.render.placement import FLAG_TOLERANCE
from ..shared.driver import AnyFrame
from ..shared.trials import USE_SOFTWARE, Check, ChipUnderTest, Verdict, make_check
from .registers import STATUS
from .settings import MatrixSettings
from .timing import Abm, AbmSlot, abm_times

_POLL = 0.01
_FIRST_SLOT_FINISHED = 0x04


class EngineTrials:
    """The engine checks for one chip. `outputs` are those that the user is asked to watch."""

    def __init__(self, chip: ChipUnderTest, settings: MatrixSettings, outputs: list[str]) -> None:
        self._chip = chip
        self._outputs = outputs
        self._times = abm_times(Times(0.84, 0, 0.84, 0.21), settings.frequency)
        self._length = sum(self._times[:3])

    def check_by_flag(self) -> Iterator[Check]:
        """Check the breath-finished flag, the clock, the INTB pin and restarts, with no LED lit."""
        took = self._time_one_cycle()
        yield make_check(
            "finish_flag",
            took,
            "a counted breath raises it",
            f"counted breaths end a little late; if none shows at all, {USE_SOFTWARE}",
        )
        if took is None:
            return
        detail = f"{took:.2f} s for {self._length:g} s"
        near = abs(took / self._length - 1) <= FLAG_TOLERANCE
        yield make_check("engine_clock", near, detail, f"{detail}: {USE_SOFTWARE}")
        yield self._check_intb(took)
        second = self._dark_frame(AbmSlot(self._times))
        took_again = self._time_one_cycle(lambda: self._chip.driver.show(second)) or 0
        yield make_check(
            "restart_takes_all_slots",
            took_again > took + self._length / 4,
            "starting the second slot restarted the first",
            "no harm, but breaths may be out of step with what the bridge publishes",
        )

    def check_by_eye(self) -> Iterator[Check]:
        """Ask the user whether LEDs breathe as the driver assumes."""
        chip = self._chip
        first = self._outputs[0]
        last = self._outputs[-1]
        slot = AbmSlot(self._times)
        epoch = object()
        alone = self._frame([first], slot, epoch=epoch)
        yield chip.ask_user(
            "engine_breathes", [alone], f"Does the LED at {first} breathe?", USE_SOFTWARE
        )
        yield chip.ask_user(
            "pwm_does_not_scale_breath",
            [alone._replace(pwm=chip.blank.pwm)],
            f"Does the LED at {first} still breathe, as brightly as before?",
            "no harm: the bridge gives breathing dots full PWM",
        )
        if first == last:
            yield Check("dot_joins_running_slot", Verdict.NOT_TRIED, "it needs two LEDs")
            return
        both = self._frame([first, last], slot, epoch=epoch)
        yield chip.ask_user(
            "dot_joins_running_slot",
            [alone, both],
            f"Do the LEDs at {first} and {last} both breathe?",
            USE_SOFTWARE,
        )

    def _frame(
        self, outputs: list[str], slot: AbmSlot, second: AbmSlot | None = None, epoch: object = None
    ) -> AnyFrame:
        """Return a frame in which these outputs breathe by `slot`, the chip's first breath slot."""
        chip = self._chip
        modes = chip.driver.settings.model.pwm_for(outputs, b"\1" * len(chip.blank.pwm))
        program = Abm(epoch or object(), modes, (slot, second, None))
        # The engine ignores PWM, so only the current keeps a breath under a ceiling.
        highest = min(compress(chip.highest_levels, modes), default=255)
        drive = math.ceil(chip.blank.drive * highest / 255)
        return chip.blank._replace(pwm=chip.pwm(*outputs), drive=drive, program=program)

    def _dark_frame(self, second: AbmSlot | None = None) -> AnyFrame:
        """Return a frame that runs one breath cycle at zero current, so that nothing lights."""
        one_cycle = AbmSlot(self._times, loops=1)
        return self._frame(self._outputs[:1], one_cycle, second)._replace(drive=0)

    def _time_one_cycle(self, halfway: Callable[[], None] = lambda: None) -> float | None:
        """Return the seconds until the chip reports one breath cycle done, or None on a timeout.

        `halfway` is called in the middle of the cycle.
        """
        clock = self._chip.port.clock
        self._start_dark_cycle()
        began = clock.monotonic()
        clock.sleep(self._length / 2)
        halfway()
        while (took := clock.monotonic() - began) < 2.5 * self._length:
            if self._chip.read(STATUS) & _FIRST_SLOT_FINISHED:
                return took
            clock.sleep(_POLL)
        return None

    def _start_dark_cycle(self) -> None:
        """Start one breath cycle at zero current, and clear the interrupt flags."""
        chip = self._chip
        # Write other times first, in case the chip restarts only a slot whose times changed.
        chip.driver.show(self._frame([], AbmSlot(self._times))._replace(drive=0))
        chip.driver.show(self._dark_frame())
        chip.read(STATUS)

    def _check_intb(self, took: float) -> Check:
        """Check that the interrupt pin (INTB) falls when a breath finishes its cycles."""
        if (line := self._chip.intb) is None:
            return Check("intb_falls", Verdict.NOT_TRIED, "the config gives no `intb`")
        self._start_dark_cycle()
        was_high = line.is_high()
        self._chip.port.clock.sleep(took * (1 + FLAG_TOLERANCE))
        fell = was_high and not line.is_high()
        return make_check("intb_falls", fell, "with the finish flag", "check its wire, and `intb`")
