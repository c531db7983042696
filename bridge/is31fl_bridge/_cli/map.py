"""The `is31fl-bridge map` command."""

from contextlib import suppress
from typing import Annotated

import typer

from .._client.formatting import format_count
from .._config import load_config
from .._lights.model.color import CHANNELS
from .._setup.output_tester import OutputTester, open_output_tester
from .._setup.wiring_recorder import WiringRecorder
from .._util.errors import InputError
from . import DEFAULT_CONFIG
from .options import ConfigOption
from .output import echo
from .questions import Questions, read_answer
from .target import complete_chip

_HELP = (
    "One output lights at a time. Answer with",
    "  door         the name of a single-colour LED",
    "  status red   the name and the colour, for a multi-colour LED",
    "  red, or r    a colour alone; the name is asked next",
    "  Enter        if nothing lit",
    "  u            to undo the last answer",
    "  q            to stop; the next run resumes here",
    "",
)


def command(
    chip: Annotated[
        str | None,
        typer.Argument(help="The chip, if the config has several.", autocompletion=complete_chip),
    ] = None,
    *,
    config: ConfigOption = DEFAULT_CONFIG,
    all_outputs: Annotated[
        bool, typer.Option("--all", help="Also ask about outputs where the self-test finds no LED.")
    ] = False,
) -> None:
    """Light each output in turn, and save the LED names you give. Stop the bridge first."""
    loaded = load_config(config)
    chips = loaded.layout.chips
    questions = Questions(interactive=len(chips) > 1)
    question = f"Which chip ({', '.join(chips)})"
    chosen = questions.ask(question, loaded.layout.chip, next(iter(chips)), "chip", chip)
    recorder = WiringRecorder(config, chosen.id)
    outputs = list(loaded.chips[chosen.id].spec.settings.outputs)
    finished = False
    with open_output_tester(loaded, chosen.id, outputs) as tester:
        open_outputs = set() if all_outputs else tester.find_open_outputs()
        if len(open_outputs) == len(outputs):
            echo("The self-test finds no LED at all: check their supply. No output is skipped.")
        elif open_outputs:
            count = format_count(len(open_outputs), "output")
            echo(f"Skipping {count} where the self-test finds no LED.")
            outputs = [output for output in outputs if output not in open_outputs]
        echo(*_HELP)
        with suppress(KeyboardInterrupt):
            finished = _ask_about_outputs(tester, recorder, outputs)
    if finished:
        recorder.finish()
    follow_up = "Next: is31fl-bridge run" if finished else "Run map again to continue."
    echo(
        "",
        f"{config} names {format_count(len(recorder.leds()), 'LED')} of {chosen.id}. {follow_up}",
    )


def _ask_about_outputs(tester: OutputTester, recorder: WiringRecorder, outputs: list[str]) -> bool:
    """Light each output that has no saved answer, and ask the user which LED lit.

    Return True once every output has an answer, or False if the user stops early.
    """
    while True:
        answered = recorder.answered_outputs()
        remaining = [output for output in outputs if output not in answered]
        if not remaining:
            return True
        tester.light(remaining[0])
        number = len(outputs) - len(remaining) + 1
        answer = read_answer(f"[{number}/{len(outputs)}] {remaining[0]} lights: ")
        if answer is None or answer.lower() in ("q", "quit"):
            return False
        try:
            _record_answer(recorder, remaining[0], answer)
        except InputError as error:
            echo(f"  {error}")


def _record_answer(recorder: WiringRecorder, output: str, answer: str) -> None:
    """Act on the user's answer about an output: save its LED, mark it as unused, or undo."""
    name, _, last_word = answer.rpartition(" ")
    initials = {} if name else {color[0]: color for color in CHANNELS}
    color = initials.get(last_word.lower(), last_word.lower())
    if answer.lower() in ("", "nothing", "none"):
        recorder.record_unused(output)
    elif answer.lower() in ("u", "undo"):
        recorder.undo()
    elif color not in CHANNELS:
        recorder.record_led(output, answer, None)
    elif name:
        recorder.record_led(output, name.strip(), color)
    else:
        default = [*recorder.leds_missing(color), f"led {len(recorder.leds()) + 1}"][0]
        name = read_answer(f"  the {color} of which LED [{default}]: ") or default
        recorder.record_led(output, name, color)
