"""The building blocks of `verify`, and the checks that several families share."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from ..._bus import InputLine
from .driver import AnyFrame, CannotTestError, DiagnosingDriver, Driver, Port
from .model import Model

USE_SOFTWARE = "set `engine: software` on this chip"
POWER_LOSS_UNNOTICED = "a power loss may go unnoticed, and is then fixed by the periodic rewrite"
_NEEDS_USER = "someone has to watch the LEDs: run verify without --json"


class Verdict(StrEnum):
    """Whether a chip behaves as the driver assumes."""

    HOLDS = "holds"
    DIFFERS = "differs"
    NOT_TRIED = "not_tried"


class Check(NamedTuple):
    """The result of testing one assumption about a chip."""

    name: str
    result: Verdict
    detail: str


def make_check(name: str, holds: object, if_so: str, if_not: str) -> Check:
    """Return a passed check with the text `if_so` if `holds`, or a failed one with `if_not`."""
    if holds:
        return Check(name, Verdict.HOLDS, if_so)
    return Check(name, Verdict.DIFFERS, if_not)


@dataclass(kw_only=True)
class ChipUnderTest:
    """A chip that `verify` is testing, with what the checks need to drive it.

    What the chip shows is unknown, so a check may change it only after `take_over`.
    """

    port: Port
    driver: Driver[Any]
    blank: AnyFrame
    intb: InputLine | None
    ask: Callable[[str, str], bool | None] | None  # takes a check's name and its question
    last_frame: AnyFrame | None  # the frame that the bridge left on the chip
    before_taking_over: Callable[[], None]
    highest_levels: bytes  # the highest PWM that each output's ceiling allows
    taken: bool = False

    def take_over(self, *, is_blank: bool) -> bool:
        """Turn all LEDs off for testing if that is allowed, and return whether tests may use them.

        It is allowed if the chip is already blank, if its frame can be restored, or if a user is
        present.
        """
        if is_blank:
            self.last_frame = None
        if is_blank or self.last_frame or self.ask:
            self.before_taking_over()
            self.taken = True
            self.driver.show(self.blank)
        return self.taken

    def read(self, register: int) -> int:
        """Read one register straight from the bus, bypassing the driver."""
        return self.port.bus.read(self.port.address, register, 1)[0]

    def write(self, register: int, data: bytes) -> None:
        """Write registers straight to the bus, bypassing the driver."""
        self.port.bus.write(self.port.address, register, data)

    def pwm(self, *outputs: str) -> bytes:
        """Return PWM bytes that light only these outputs, at a level that does not dazzle."""
        model: Model = self.driver.settings.model
        return model.pwm_for(outputs, self.highest_levels)

    def ask_user(self, name: str, frames: list[AnyFrame], question: str, if_not: str) -> Check:
        """Show the frames in order, and ask the user a question whose answer should be yes."""
        if self.ask is None or not self.taken:
            return Check(name, Verdict.NOT_TRIED, _NEEDS_USER)
        for frame in frames:
            self.driver.show(frame)
        answer = self.ask(name, question)
        self.driver.show(self.blank)
        if answer is None:
            return Check(name, Verdict.NOT_TRIED, "no answer was given")
        return make_check(name, answer, "seen by eye", if_not)


def skipped_checks(*names: str) -> Iterator[Check]:
    """Report the named checks as not tried, because the chip's LEDs may not be changed."""
    reason = "the chip shows something that could not be restored: run verify without --json"
    return (Check(name, Verdict.NOT_TRIED, reason) for name in names)


def check_self_test(chip: ChipUnderTest) -> Generator[Check, None, list[str] | None]:
    """Check that the self-test works, and return the outputs in which it found no fault.

    Return every output if all are faulty, and None if the self-test fails.
    """
    driver = chip.driver
    outputs = list(chip.port.outputs)
    assert isinstance(driver, DiagnosingDriver)  # noqa: S101  # for the type checker
    try:
        faults = driver.self_test(chip.blank)
    except CannotTestError as error:
        yield Check(
            "faults_can_be_read", Verdict.DIFFERS, f"{error}: set `self_test_interval: off`"
        )
        return None
    counts = f"{len(faults.open)} open and {len(faults.short)} shorted, of {len(outputs)}"
    yield Check("faults_can_be_read", Verdict.HOLDS, counts)
    return [each for each in outputs if each not in (*faults.open, *faults.short)] or outputs


def check_outputs_light(chip: ChipUnderTest, outputs: list[str]) -> Iterator[Check]:
    """Ask the user whether the first and the last output each light alone."""
    for name, output in zip(("first", "last"), outputs[:1] + outputs[-1:], strict=False):
        yield chip.ask_user(
            f"{name}_output_lights_alone",
            [chip.blank._replace(pwm=chip.pwm(output))],
            f"Is the LED at {output} lit, and no other?",
            "check `model`, SDB and the LEDs' supply",
        )


def check_write_only_chip(chip: ChipUnderTest) -> Iterator[Check]:
    """Check that a write-only chip answers, and ask the user whether its outputs light.

    Nothing can be read back, so registers are written only if a user is there to watch.
    """
    answers = chip.port.bus.touch(chip.port.address)
    if answers is None:
        yield Check("answers", Verdict.NOT_TRIED, "this adapter cannot send an empty write")
    else:
        yield make_check(
            "answers", answers, "it accepts an empty write", "no answer: check its wires"
        )
    if chip.ask and answers is not False:
        chip.take_over(is_blank=False)
    yield from check_outputs_light(chip, list(chip.port.outputs))
