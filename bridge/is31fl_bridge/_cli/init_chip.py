"""The questions of `init` about the chip or the board."""

from collections.abc import Callable
from typing import NamedTuple

from rich.console import Console

from .._chips.registry import find_model
from .._chips.shared.model import Model
from .._config import Config
from .._config.boards import Board, every_board, shipped_id
from .._config.wiring import read_bus
from .._hardware.pool import wired_outputs
from .._setup.lamp import lamp_on
from .._setup.pattern import Sight, drawn, pattern, sights
from .._setup.probe import Finding, doubt_about, linux_buses, survey
from .._setup.starter import FirstChip
from .._util.errors import BusError
from .._validate.values import field, integer, text
from .output import say
from .questions import Questions
from .scan import describe


class ChipFlags(NamedTuple):
    """The answers that were given on the command line."""

    bus: str | None
    model: str | None
    board: str | None
    address: str | None


def ask_chip(questions: Questions, flags: ChipFlags) -> tuple[FirstChip, bool]:
    """The chip, and whether it may be there."""
    bus, here = _ask_bus(questions, flags.bus)
    boards, chips = every_board(), [each for each in here if each.models]
    offered = (
        _fitting(boards, chips) if questions.asking and not (flags.model or flags.board) else []
    )
    if offered:
        say("These boards fit what answers:")
        say(*(f"  {n:2}  {name}: {boards[name].name}" for n, name in enumerate(offered, 1)))
        say("Give one's number or name, or for a board of your own, its chip's model.")
    elif questions.asking and not (flags.model or flags.board):
        say("`is31fl-bridge boards` lists the known boards.")

    def read_kind(value: object) -> tuple[Model, str | None]:
        written = text(value).lower()
        if offered and written.isdecimal() and len(written) < 3:
            written = offered[integer(1, len(offered))(written) - 1]
        if written.removeprefix("is31").removeprefix("fl").removeprefix("sn")[:1].isdecimal():
            return find_model(value), None
        name = shipped_id(written)
        return boards[name].model, name

    likely = next((each.models[0] for each in chips if each.likely), "")
    flag = "--board" if flags.board else "--model"
    given = flags.board or flags.model
    kind, board = questions.ask("Chip model, or board", read_kind, likely, flag, given)
    kind = find_model(flags.model) if flags.model and board else kind
    usual = _usual_address(kind, boards[board].address if board else None, here)
    at = questions.ask("Address", kind.address, f"0x{usual:02X}", "--address", flags.address)
    doubt = None if read_bus(bus).simulated else doubt_about(read_bus(bus), at, kind.name)
    if doubt:
        say(f"warning: {doubt}", aside=True)
    return FirstChip(kind.name, bus, at, board), not doubt


def ask_mounting(
    questions: Questions, chip: FirstChip, load: Callable[[FirstChip], Config]
) -> FirstChip | None:
    """Light a pattern, and ask how it looks. None if it is another board."""
    config = load(chip)
    ((name, board),) = config.layout.chips.items()
    if not questions.confirm("Light a pattern, to check the board and which way is up?", "yes"):
        return chip
    if not questions.asking:  # the input has ended, so nobody is looking
        return chip
    try:
        with lamp_on(config, name, wired_outputs(board)) as lamp:
            lamp.light(*pattern(board).values())
            if read_bus(chip.bus).simulated:
                say("This board is simulated, so answer as you please.")
            seen = _which(
                questions, sights(board), lambda each: Console().print(drawn(board, each))
            )
    except BusError as error:
        say(f"warning: no pattern can be lit: {error}", aside=True)
        return chip
    return seen and chip._replace(rotate=seen.rotate, flip=seen.flip)


def _which(
    questions: Questions, ways: list[Sight], show: Callable[[dict[str, Sight]], None]
) -> Sight | None:
    plain, *others = ways
    show({"": plain})
    if questions.confirm("Do you see this, the same way up, and in red on RGB LEDs?", "yes"):
        return plain
    show({str(number): each for number, each in enumerate(others, 1)})
    question = "Which of these do you see, or 0 for none or another colour"
    number = questions.ask(question, integer(0, len(others)), "0", "", None)
    return others[number - 1] if number else None


def _ask_bus(questions: Questions, given: str | None) -> tuple[str, list[Finding]]:
    """The bus as it is written in the file, and what answers on it."""
    reports = []
    if questions.asking:
        buses = [field("--bus", read_bus, given)] if given else linux_buses()
        reports = [survey(each) for each in buses]
        lines = [line for report in reports for line in describe(report)]
        say(*lines or ["This host has no I2C bus; `is31fl-bridge scan` says how to turn it on."])

    def read_written_bus(value: object) -> str:
        read_bus(value)
        return text(value).removeprefix("/dev/i2c-")

    with_chips = (each.bus for each in reports if any(found.models for found in each.found))
    likely = read_written_bus(next(with_chips, "1"))
    question = "I2C bus, or sim for a simulated chip"
    bus = questions.ask(question, read_written_bus, likely, "--bus", given)
    chosen = read_bus(bus)
    if questions.asking and chosen.simulated and not given:
        reports.append(survey(chosen))
        say(*describe(reports[-1]))
    return bus, [found for each in reports if each.bus == chosen.name for found in each.found]


def _fitting(boards: dict[str, Board], chips: list[Finding]) -> list[str]:
    """Those at their usual address come first. The others may have had a jumper cut."""
    addresses = {
        name: [each.address for each in chips if board.model.name in each.models]
        for name, board in boards.items()
    }
    fitting = [name for name in boards if addresses[name]]
    return sorted(fitting, key=lambda name: boards[name].address not in addresses[name])


def _usual_address(model: Model, of_board: int | None, here: list[Finding]) -> int:
    fitting = [each for each in here if model.name in each.models]
    if of_board is not None and any(each.address == of_board for each in fitting):
        return of_board
    if likely := [each.address for each in fitting if each.likely or of_board is None]:
        return likely[0]
    taken = {each.address for each in here}  # by a memory, or a kernel driver
    free = (each for each in (of_board, *model.addresses) if each in model.addresses)
    choices = [each for each in free if each is not None]
    return next((each for each in choices if each not in taken), choices[0])
