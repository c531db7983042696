"""The trials of the breathing engine: timed by its finish flag with no light, and then by eye."""

import math
from collections.abc import Callable, Iterator
from itertools import compress

from ..._lights.model.breath import Times
from ..._lights.render.placement import FLAG_TOLERANCE
from ..shared.driver import AnyFrame
from ..shared.trials import NOT_TRIED, USE_SOFTWARE, Bench, Check, judged
from .registers import STATUS
from .settings import MatrixSettings
from .timing import Abm, AbmSlot, abm_times

_POLL = 0.01
_FIRST_SLOT_FINISHED = 0x04


class EngineTrials:
    """`outputs` are those to look at."""

    def __init__(self, bench: Bench, settings: MatrixSettings, outputs: list[str]) -> None:
        self._bench = bench
        self._outputs = outputs
        self._times = abm_times(Times(0.84, 0, 0.84, 0.21), settings.frequency)
        self._length = sum(self._times[:3])

    def run(self) -> Iterator[Check]:
        yield from self._by_flag()
        yield from self._by_eye()

    def _by_flag(self) -> Iterator[Check]:
        took = self._time_one_cycle()
        yield judged(
            "finish_flag",
            took,
            "a counted breath raises it",
            f"counted breaths end a little late; if none shows at all, {USE_SOFTWARE}",
        )
        if took is None:
            return
        detail = f"{took:.2f} s for {self._length:g} s"
        near = abs(took / self._length - 1) <= FLAG_TOLERANCE
        yield judged("engine_clock", near, detail, f"{detail}: {USE_SOFTWARE}")
        yield self._intb(took)
        second = self._unseen(AbmSlot(self._times))
        took_again = self._time_one_cycle(lambda: self._bench.driver.show(second)) or 0
        yield judged(
            "restart_takes_all_slots",
            took_again > took + self._length / 4,
            "the first slot began again with the second",
            "no harm, but breaths may be out of step with what the bridge publishes",
        )

    def _by_eye(self) -> Iterator[Check]:
        bench, first, last = self._bench, self._outputs[0], self._outputs[-1]
        slot, epoch = AbmSlot(self._times), object()
        alone = self._frame([first], slot, epoch=epoch)
        yield bench.look(
            "engine_breathes", [alone], f"Does the LED at {first} breathe?", USE_SOFTWARE
        )
        yield bench.look(
            "pwm_does_not_scale_breath",
            [alone._replace(pwm=bench.blank.pwm)],
            f"Does the LED at {first} still breathe, as brightly as before?",
            "no harm: the bridge gives breathing dots full PWM",
        )
        if first == last:
            yield Check("dot_joins_running_slot", NOT_TRIED, "it takes two LEDs to tell")
            return
        both = self._frame([first, last], slot, epoch=epoch)
        yield bench.look(
            "dot_joins_running_slot",
            [alone, both],
            f"Do the LEDs at {first} and {last} both breathe?",
            USE_SOFTWARE,
        )

    def _frame(
        self, outputs: list[str], slot: AbmSlot, second: AbmSlot | None = None, epoch: object = None
    ) -> AnyFrame:
        bench = self._bench
        modes = bench.driver.settings.model.lighting(outputs, b"\1" * len(bench.blank.pwm))
        program = Abm(epoch or object(), modes, (slot, second, None))
        # The engine ignores PWM, so only the current keeps a breath under a ceiling.
        highest = min(compress(bench.highest_levels, modes), default=255)
        drive = math.ceil(bench.blank.drive * highest / 255)
        return bench.blank._replace(pwm=bench.pwm(*outputs), drive=drive, program=program)

    def _unseen(self, second: AbmSlot | None = None) -> AnyFrame:
        return self._frame(self._outputs[:1], AbmSlot(self._times, loops=1), second)._replace(
            drive=0
        )

    def _time_one_cycle(self, halfway: Callable[[], None] = lambda: None) -> float | None:
        bus, address, _, _, clock = self._bench.port
        self._start_unseen()
        began = clock.monotonic()
        clock.sleep(self._length / 2)
        halfway()
        while (took := clock.monotonic() - began) < 2.5 * self._length:
            if bus.read(address, STATUS, 1)[0] & _FIRST_SLOT_FINISHED:
                return took
            clock.sleep(_POLL)
        return None

    def _start_unseen(self) -> None:
        bench = self._bench
        # Other times first, for a chip that restarts only a slot whose times are new.
        bench.driver.show(self._frame([], AbmSlot(self._times))._replace(drive=0))
        bench.driver.show(self._unseen())
        bench.port.bus.read(bench.port.address, STATUS, 1)

    def _intb(self, took: float) -> Check:
        if (line := self._bench.intb) is None:
            return Check("intb_falls", NOT_TRIED, "the config gives no `intb`")
        self._start_unseen()
        was_high = line.is_high()
        self._bench.port.clock.sleep(took * (1 + FLAG_TOLERANCE))
        fell = was_high and not line.is_high()
        return judged("intb_falls", fell, "with the finish flag", "check its wire, and `intb`")
