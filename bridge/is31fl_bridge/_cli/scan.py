"""The `is31fl-bridge scan` command."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Annotated

import typer

from .._bus.advice import TURN_I2C_ON
from .._config.wiring import read_bus
from .._setup.probe import BusReport, list_linux_buses, scan_bus
from .._util.errors import BusError
from .._validate.values import field
from .options import JsonOption
from .output import EXIT_FAULT, EXIT_UNREACHABLE, echo, echo_json


def command(
    *,
    bus: Annotated[
        str | None,
        typer.Option(
            "--bus", metavar="BUS", help="A number, a device path or sim; every bus if left out."
        ),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """List the I2C buses and the chips on them. Changes no LED and no EEPROM."""
    names = list_linux_buses() if bus is None else [field("--bus", read_bus, bus)]
    if not names:
        raise BusError(f"this host has no I2C bus: {TURN_I2C_ON}")
    reports = [scan_bus(name) for name in names]
    any_chip = any(each.models for report in reports for each in report.found)
    if as_json:
        echo_json([asdict(report) for report in reports])
    else:
        echo(*(line for report in reports for line in format_report(report)))
        if any_chip:
            echo("", "If an address lists several models, read the model printed on the chip.")
            echo("Next: is31fl-bridge init")
    if not any_chip:
        raise typer.Exit(
            EXIT_UNREACHABLE if any(report.error for report in reports) else EXIT_FAULT
        )


def format_report(report: BusReport) -> Iterator[str]:
    """Yield the lines that describe one scanned bus: its devices, and any advice."""
    details = filter(None, (report.adapter, report.hertz and f"{report.hertz // 1000} kHz"))
    yield ", ".join((report.bus, *map(str, details)))
    if report.error:
        yield f"  {report.error}"
        return
    for found in report.found:
        yield f"  0x{found.address:02X}  {', '.join(filter(None, (*found.models, found.note)))}"
    if not (report.found or report.answers_everywhere):
        yield "  nothing answers: check the board's power, ground, SDA and SCL"
    yield from (f"  note: {advice}" for advice in report.advice)
