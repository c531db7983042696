"""`is31fl-bridge map`."""

from contextlib import suppress
from typing import Annotated

import typer

from .._client.words import counted
from .._config import load_config
from .._lights.model.color import CHANNELS
from .._setup.lamp import Lamp, lamp_on
from .._setup.wiring_notes import WiringNotes
from .._util.errors import InputError
from . import DEFAULT_CONFIG
from .options import ConfigFile
from .output import say
from .questions import Questions, read_answer
from .target import complete_chip

_HELP = (
    "One output lights at a time. Answer with",
    "  door         the name of a single-colour LED",
    "  status red   the name and the colour of one that has several",
    "  red, or r    a colour alone; the name is asked next",
    "  Enter        if nothing lit",
    "  u            to undo the last answer",
    "  q            to stop; the next run goes on from here",
    "",
)


def command(
    chip: Annotated[
        str | None,
        typer.Argument(help="The chip, where there are several.", autocompletion=complete_chip),
    ] = None,
    *,
    config: ConfigFile = DEFAULT_CONFIG,
    every: Annotated[
        bool, typer.Option("--all", help="Also ask about outputs that the open test finds empty.")
    ] = False,
) -> None:
    """Light each output in turn, and write what lit into the config. Stop the bridge first."""
    loaded = load_config(config)
    chips, questions = loaded.layout.chips, Questions(asking=len(loaded.layout.chips) > 1)
    question = f"Which chip ({', '.join(chips)})"
    chosen = questions.ask(question, loaded.layout.chip, next(iter(chips)), "chip", chip)
    entry = loaded.chips[chosen.id]
    notes, outputs = WiringNotes(config, chosen.id), list(entry.spec.settings.outputs)
    finished = False
    with lamp_on(loaded, chosen.id, outputs) as lamp:
        empty = set() if every else lamp.empty_outputs()
        if len(empty) == len(outputs):
            say("The open test finds no LED at all. Check the LEDs' supply; asking about each.")
        elif empty:
            say(f"Skipping {counted(len(empty), 'output')} where the open test finds no LED.")
            outputs = [output for output in outputs if output not in empty]
        say(*_HELP)
        with suppress(KeyboardInterrupt):
            finished = _walk(lamp, notes, outputs)
    if finished:
        notes.finish()
    follow_up = "Next: is31fl-bridge run" if finished else "Run map again to go on."
    say("", f"{config} names {counted(len(notes.leds()), 'LED')} of {chosen.id}. {follow_up}")


def _walk(lamp: Lamp, notes: WiringNotes, outputs: list[str]) -> bool:
    """Says whether every output has its answer."""
    while True:
        answered = notes.answered()
        left = [output for output in outputs if output not in answered]
        if not left:
            return True
        lamp.light(left[0])
        answer = read_answer(f"[{len(outputs) - len(left) + 1}/{len(outputs)}] {left[0]} lights: ")
        if answer is None or answer.lower() in ("q", "quit"):
            return False
        try:
            _take(notes, left[0], answer)
        except InputError as error:
            say(f"  {error}")


def _take(notes: WiringNotes, output: str, answer: str) -> None:
    name, _, last = answer.rpartition(" ")
    initials = {} if name else {color[0]: color for color in CHANNELS}
    color = initials.get(last.lower(), last.lower())
    if answer.lower() in ("", "nothing", "none"):
        notes.nothing_lit(output)
    elif answer.lower() in ("u", "undo"):
        if not notes.undo():
            raise InputError("there is no answer of this run to undo")
    elif color not in CHANNELS:
        notes.lit(output, answer, None)
    elif name:
        notes.lit(output, name.strip(), color)
    else:
        likely = [*notes.lacking(color), f"led {len(notes.leds()) + 1}"][0]
        notes.lit(output, read_answer(f"  the {color} of which LED [{likely}]: ") or likely, color)
