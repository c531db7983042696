"""What a family's trials for `verify` work with, and the ones that suit every chip."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..._bus import InputLine
from .driver import AnyFrame, CannotTestError, DiagnosingDriver, Driver, Port
from .model import Model

HOLDS, DIFFERS, NOT_TRIED = "holds", "differs", "not_tried"
USE_SOFTWARE = "set `engine: software` on this chip"
BLIND = "a power loss may go unnoticed, and is then mended by the rewrite"
NEEDS_EYES = "only eyes can tell: run verify without --json"


class Check(NamedTuple):
    """The outcome for one assumption."""

    name: str
    result: str
    detail: str


def judged(name: str, holds: object, if_so: str, if_not: str) -> Check:
    return Check(name, HOLDS, if_so) if holds else Check(name, DIFFERS, if_not)


@dataclass
class Bench:
    """One chip under trial. What it shows is unknown, so that changes only by `take_over`."""

    port: Port
    driver: Driver[Any]
    blank: AnyFrame
    intb: InputLine | None
    ask: Callable[[str, str], bool | None] | None  # takes a check's name and its question
    last_frame: AnyFrame | None  # that the bridge left
    before_taking_over: Callable[[], None]
    highest_levels: bytes  # that the ceilings allow
    taken: bool = False

    def take_over(self, *, is_blank: bool) -> bool:
        """Whether the chip may be changed: it can be put back, or its owner is there."""
        if is_blank:
            self.last_frame = None
        if is_blank or self.last_frame or self.ask:
            self.before_taking_over()
            self.taken = True
            self.driver.show(self.blank)
        return self.taken

    def pwm(self, *outputs: str) -> bytes:
        model: Model = self.driver.settings.model
        return model.lighting(outputs, self.highest_levels)

    def look(self, name: str, frames: list[AnyFrame], question: str, if_not: str) -> Check:
        """Show the frames in turn, and ask a question whose answer should be yes."""
        if self.ask is None or not self.taken:
            return Check(name, NOT_TRIED, NEEDS_EYES)
        for frame in frames:
            self.driver.show(frame)
        answer = self.ask(name, question)
        self.driver.show(self.blank)
        if answer is None:
            return Check(name, NOT_TRIED, "no answer was given")
        return judged(name, answer, "seen by eye", if_not)


def not_taken_over(*names: str) -> Iterator[Check]:
    why = "the chip shows something that could not be put back: run verify without --json"
    return (Check(name, NOT_TRIED, why) for name in names)


def faults_can_be_read(bench: Bench) -> Generator[Check, None, list[str] | None]:
    """Returns the outputs that have a working LED, as far as is known. None if the test fails."""
    driver, outputs = bench.driver, list(bench.port.outputs)
    assert isinstance(driver, DiagnosingDriver)  # noqa: S101  # for the type checker
    try:
        faults = driver.self_test(bench.blank)
    except CannotTestError as error:
        yield Check("faults_can_be_read", DIFFERS, f"{error}: set `self_test_interval: off`")
        return None
    counts = f"{len(faults.open)} open and {len(faults.short)} shorted, of {len(outputs)}"
    yield Check("faults_can_be_read", HOLDS, counts)
    return [each for each in outputs if each not in (*faults.open, *faults.short)] or outputs


def outputs_light(bench: Bench, outputs: list[str]) -> Iterator[Check]:
    for name, output in zip(("first", "last"), outputs[:1] + outputs[-1:], strict=False):
        yield bench.look(
            f"{name}_output_lights_alone",
            [bench.blank._replace(pwm=bench.pwm(output))],
            f"Is the LED at {output} lit, and no other?",
            "check `model`, SDB and the LEDs' supply",
        )


def write_only_basics(bench: Bench) -> Iterator[Check]:
    """Nothing can be read, so without an owner to look there is no reason to write."""
    answers = bench.port.bus.touch(bench.port.address)
    if answers is None:
        yield Check("answers", NOT_TRIED, "this adapter cannot send an empty write")
    else:
        yield judged("answers", answers, "it takes an empty write", "no answer: check its wires")
    if bench.ask and answers is not False:
        bench.take_over(is_blank=False)
    yield from outputs_light(bench, list(bench.port.outputs))
