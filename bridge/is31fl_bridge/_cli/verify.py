"""The `is31fl-bridge verify` command."""

import json
import time
from contextlib import closing
from pathlib import Path
from typing import Annotated, Any

import typer

from .._chips.shared.trials import Check, Verdict
from .._client.formatting import format_count
from .._config import load_config
from .._service.saved_state import saved_shutdown_plans
from .._setup.direct import DirectAccess
from .._setup.verification import verify_chip
from .._util.errors import InputError
from . import DEFAULT_CONFIG
from .options import ConfigOption
from .output import EXIT_FAULT, echo, echo_json
from .questions import parse_yes_or_no, read_answer
from .target import complete_chip


def command(
    chip: Annotated[
        str | None, typer.Argument(help="A chip; all if left out.", autocompletion=complete_chip)
    ] = None,
    *,
    config: ConfigOption = DEFAULT_CONFIG,
    as_json: Annotated[
        bool, typer.Option("--json", help="Ask no questions, and print JSON.")
    ] = False,
    report: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also save the results and your answers as JSON."),
    ] = None,
) -> None:
    """Test that a chip behaves as the bridge assumes. Stop the bridge first.

    Exits with 1 if any check finds that the chip behaves differently.
    """
    loaded = load_config(config)
    names = [loaded.layout.chip(chip).id] if chip else list(loaded.chips)
    last_plans = saved_shutdown_plans(loaded, time.monotonic())
    checks: dict[str, list[Check]] = {name: [] for name in names}
    with closing(DirectAccess(loaded)) as access:
        for name in names:
            spec, wiring, _ = loaded.chips[name]
            if not as_json:
                echo(f"{name}: {spec.model.name} at 0x{wiring.address:02X} on {wiring.bus.name}")
            ask = None if as_json else _ask
            with closing(verify_chip(loaded, access, name, last_plans.get(name), ask)) as results:
                for check in results:
                    checks[name].append(check)
                    if not as_json:
                        echo(f"  {check.result:9}  {check.name}: {check.detail}")
    result = {
        "chips": {
            name: {
                "model": loaded.chips[name].spec.model.name,
                "checks": [each._asdict() for each in found],
            }
            for name, found in checks.items()
        }
    }
    differences = sum(each.result == Verdict.DIFFERS for found in checks.values() for each in found)
    if as_json:
        echo_json(result)
    elif differences:
        echo(
            "",
            f"Found {format_count(differences, 'difference')}. "
            "For a bug report, add `--report FILE`.",
        )
    else:
        echo("", "Every assumption that was tested holds.")
    if report:
        _write_report(report, result)
    raise typer.Exit(EXIT_FAULT if differences else 0)


def _ask(_name: str, question: str) -> bool | None:
    """Ask a yes-or-no question. Return None if it is skipped, so Enter never passes a check."""
    while answer := read_answer(f"  {question} [y/n, or Enter to skip] "):
        try:
            return parse_yes_or_no(answer)
        except InputError as error:
            echo(f"  {error}")
    return None


def _write_report(report: Path, result: dict[str, Any]) -> None:
    try:
        report.write_text(json.dumps(result, indent=2) + "\n")
    except OSError as error:
        raise InputError(f"cannot write {report} ({error.strerror})") from None
