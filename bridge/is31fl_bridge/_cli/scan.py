"""`is31fl-bridge scan`."""

from collections.abc import Iterator
from typing import Annotated

import typer

from .._bus.advice import TURN_I2C_ON
from .._config.wiring import read_bus
from .._setup.probe import BusReport, linux_buses, survey
from .._util.errors import BusError
from .._validate.values import field
from .options import AsJson
from .output import FAULT, UNREACHABLE, say, say_json


def command(
    *,
    bus: Annotated[
        str | None,
        typer.Option(
            "--bus", metavar="BUS", help="A number, a device path or sim; all if left out."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List the I2C buses, and the chips that answer. Leaves every memory as it is."""
    names = linux_buses() if bus is None else [field("--bus", read_bus, bus)]
    if not names:
        raise BusError(f"this host has no I2C bus: {TURN_I2C_ON}")
    reports = [survey(name) for name in names]
    any_chip = any(each.models for report in reports for each in report.found)
    if as_json:
        say_json([r._asdict() | {"found": [each._asdict() for each in r.found]} for r in reports])
    else:
        say(*(line for report in reports for line in describe(report)))
        if any_chip:
            say(
                "",
                "Where several are listed, read the model off the chip. Next: is31fl-bridge init",
            )
    if not any_chip:
        raise typer.Exit(UNREACHABLE if any(report.error for report in reports) else FAULT)


def describe(report: BusReport) -> Iterator[str]:
    details = filter(None, (report.adapter, report.hertz and f"{report.hertz // 1000} kHz"))
    yield ", ".join((report.bus, *map(str, details)))
    if report.error:
        yield f"  {report.error}"
        return
    for address, models, note, _ in report.found:
        yield f"  0x{address:02X}  {', '.join(filter(None, (*models, note)))}"
    if not (report.found or report.answers_everywhere):
        yield "  nothing answers: check the board's power, ground, SDA and SCL"
    yield from (f"  note: {advice}" for advice in report.advice)
