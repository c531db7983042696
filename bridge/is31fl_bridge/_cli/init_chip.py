"""The questions that `init` asks about the chip or the board."""

from collections.abc import Callable
from dataclasses import replace

from rich.console import Console

from .._chips.registry import find_model
from .._chips.shared.model import Model
from .._config import Config
from .._config.boards import Board, load_shipped_boards, resolve_board_id
from .._config.wiring import read_bus
from .._hardware.pool import wired_outputs
from .._lights.model.layout import ChipLayout
from .._setup.initial_config import InitialChip
from .._setup.output_tester import open_output_tester
from .._setup.pattern import Mounting, distinct_mountings, draw_mountings, pattern_outputs
from .._setup.probe import Finding, find_address_problem, list_linux_buses, scan_bus
from .._util.errors import BusError
from .._validate.values import field, integer, text
from .output import echo
from .questions import Questions
from .scan import format_report


def ask_chip(
    questions: Questions,
    *,
    bus_flag: str | None,
    model_flag: str | None = None,
    board_flag: str | None = None,
    address_flag: str | None = None,
) -> tuple[InitialChip, bool]:
    """Ask for the bus, the model or board, and the address, unless a flag gives the answer.

    Return the chip, and False if a probe of that address suggests that it is not there.
    """
    bus, findings = _ask_bus(questions, bus_flag)
    boards = load_shipped_boards()
    chips = [each for each in findings if each.models]
    will_ask_model = questions.interactive and not (model_flag or board_flag)
    offered = _matching_boards(boards, chips) if will_ask_model else []
    if offered:
        echo("These boards match the chips that were found:")
        echo(*(f"  {n:2}  {name}: {boards[name].name}" for n, name in enumerate(offered, 1)))
        echo("Enter a board's number or name. For a board of your own, enter its chip's model.")
    elif will_ask_model:
        echo("`is31fl-bridge boards` lists the known boards.")

    def read_model_or_board(value: object) -> tuple[Model, str | None]:
        written = text(value).lower()
        if offered and written.isdecimal() and len(written) < 3:
            written = offered[integer(1, len(offered))(written) - 1]
        # A model starts with a digit once its maker's prefix is gone, and a board does not.
        if written.removeprefix("is31").removeprefix("fl").removeprefix("sn")[:1].isdecimal():
            return find_model(value), None
        name = resolve_board_id(written)
        return boards[name].model, name

    default_model = next((each.models[0] for each in chips if each.likely), "")
    flag = "--board" if board_flag else "--model"
    given = board_flag or model_flag
    model, board = questions.ask(
        "Chip model, or board", read_model_or_board, default_model, flag, given
    )
    model = find_model(model_flag) if model_flag and board else model
    default_address = _default_address(model, boards[board].address if board else None, findings)
    address = questions.ask(
        "Address", model.address, f"0x{default_address:02X}", "--address", address_flag
    )
    bus_name = read_bus(bus)
    problem = None if bus_name.simulated else find_address_problem(bus_name, address, model.name)
    if problem:
        echo(f"warning: {problem}", err=True)
    return InitialChip(model=model.name, bus=bus, address=address, board=board), not problem


def ask_mounting(
    questions: Questions, chip: InitialChip, load: Callable[[InitialChip], Config]
) -> InitialChip | None:
    """Light a test pattern, and ask the user which way up the board is mounted.

    Return the chip with `rotate` and `flip` set to match, or unchanged if the test is skipped.
    Return None if the pattern shows that this is a different board.
    """
    config = load(chip)
    ((name, board),) = config.layout.chips.items()
    agreed = questions.confirm("Light a pattern, to check the board and which way is up?", "yes")
    if not agreed or not questions.interactive:  # If the input has ended, nobody is there to look.
        return chip
    try:
        with open_output_tester(config, name, wired_outputs(board)) as tester:
            tester.light(*pattern_outputs(board).values())
            if read_bus(chip.bus).simulated:
                echo("This board is simulated, so any answer will do.")
            mounting = _choose_mounting(questions, board)
    except BusError as error:
        echo(f"warning: cannot light the pattern: {error}", err=True)
        return chip
    return replace(chip, rotate=mounting.rotate, flip=mounting.flip) if mounting else None


def _choose_mounting(questions: Questions, board: ChipLayout) -> Mounting | None:
    """Draw the test pattern in each orientation, and return the one that the user sees, if any."""
    upright, *others = distinct_mountings(board)
    Console().print(draw_mountings(board, {"": upright}))
    if questions.confirm("Do you see this, the same way up, and in red on RGB LEDs?", "yes"):
        return upright
    numbered = {str(number): each for number, each in enumerate(others, 1)}
    Console().print(draw_mountings(board, numbered))
    question = "Which of these do you see (0 for none, or for a wrong colour)"
    number = questions.ask(question, integer(0, len(others)), "0", "", None)
    return others[number - 1] if number else None


def _ask_bus(questions: Questions, given: str | None) -> tuple[str, list[Finding]]:
    """Ask for the bus. Return it as it is written in the file, and the devices found on it."""
    reports = []
    if questions.interactive:
        buses = [field("--bus", read_bus, given)] if given else list_linux_buses()
        reports = [scan_bus(each) for each in buses]
        lines = [line for report in reports for line in format_report(report)]
        echo(*lines or ["This host has no I2C bus; `is31fl-bridge scan` says how to turn it on."])

    def read_written_bus(value: object) -> str:
        read_bus(value)
        return text(value).removeprefix("/dev/i2c-")

    with_chips = (each.bus for each in reports if any(found.models for found in each.found))
    default = read_written_bus(next(with_chips, "1"))
    question = "I2C bus, or sim for a simulated chip"
    bus = questions.ask(question, read_written_bus, default, "--bus", given)
    chosen = read_bus(bus)
    if questions.interactive and chosen.simulated and not given:
        reports.append(scan_bus(chosen))
        echo(*format_report(reports[-1]))
    return bus, [found for each in reports if each.bus == chosen.name for found in each.found]


def _matching_boards(boards: dict[str, Board], chips: list[Finding]) -> list[str]:
    """Return the ids of the boards whose chip model a bus scan found.

    Boards found at their default address come first. The others are included because a jumper may
    have changed the address.
    """
    addresses = {
        name: [each.address for each in chips if board.model.name in each.models]
        for name, board in boards.items()
    }
    matching = [name for name in boards if addresses[name]]
    return sorted(matching, key=lambda name: boards[name].address not in addresses[name])


def _default_address(model: Model, board_address: int | None, findings: list[Finding]) -> int:
    """Suggest an address for a model: one at which it was found, or else a free one."""
    matching = [each for each in findings if model.name in each.models]
    if board_address is not None and any(each.address == board_address for each in matching):
        return board_address
    if likely := [each.address for each in matching if each.likely or board_address is None]:
        return likely[0]
    taken = {each.address for each in findings}  # An EEPROM or a kernel driver may have one.
    choices = [
        each for each in (board_address, *model.addresses) if each and each in model.addresses
    ]
    return next((each for each in choices if each not in taken), choices[0])
