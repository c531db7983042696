"""`is31fl-bridge verify`."""

import json
import time
from contextlib import closing
from pathlib import Path
from typing import Annotated, Any

import typer

from .._chips.shared.trials import DIFFERS, Check
from .._client.words import counted
from .._config import load_config
from .._service.saved_state import saved_shutdown_plans
from .._setup.direct import DirectAccess
from .._setup.verification import verify_chip
from .._util.errors import InputError
from . import DEFAULT_CONFIG
from .options import ConfigFile
from .output import FAULT, say, say_json
from .questions import read_answer, yes_or_no
from .target import complete_chip


def command(
    chip: Annotated[
        str | None, typer.Argument(help="A chip; all if left out.", autocompletion=complete_chip)
    ] = None,
    *,
    config: ConfigFile = DEFAULT_CONFIG,
    as_json: Annotated[bool, typer.Option("--json", help="Ask nothing, and print JSON.")] = False,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the JSON, with your answers.")
    ] = None,
) -> None:
    """Try what the bridge assumes of a chip. Stop the bridge first. Exits with 1 if any differs."""
    loaded = load_config(config)
    names = [loaded.layout.chip(chip).id] if chip else list(loaded.chips)
    last_plans = saved_shutdown_plans(loaded, time.monotonic())
    checks: dict[str, list[Check]] = {name: [] for name in names}
    with closing(DirectAccess(loaded)) as access:
        for name in names:
            spec, wiring, _ = loaded.chips[name]
            if not as_json:
                say(f"{name}: {spec.model.name} at 0x{wiring.address:02X} on {wiring.bus.name}")
            ask = None if as_json else _ask
            with closing(verify_chip(loaded, access, name, last_plans.get(name), ask)) as trials:
                for check in trials:
                    checks[name].append(check)
                    if not as_json:
                        say(f"  {check.result:9}  {check.name}: {check.detail}")
    result = {
        "chips": {
            name: {
                "model": loaded.chips[name].spec.model.name,
                "checks": [each._asdict() for each in found],
            }
            for name, found in checks.items()
        }
    }
    differences = sum(each.result == DIFFERS for found in checks.values() for each in found)
    if as_json:
        say_json(result)
    elif differences:
        say(
            "",
            f"Found {counted(differences, 'difference')}. For a bug report, add `--report FILE`.",
        )
    else:
        say("", "Everything that was tried holds.")
    if report:
        _write(report, result)
    raise typer.Exit(FAULT if differences else 0)


def _ask(_name: str, question: str) -> bool | None:
    """None for no answer, so that pressing Enter throughout proves nothing."""
    while answer := read_answer(f"  {question} [y/n, or Enter to skip] "):
        try:
            return yes_or_no(answer)
        except InputError as error:
            say(f"  {error}")
    return None


def _write(report: Path, result: dict[str, Any]) -> None:
    try:
        report.write_text(json.dumps(result, indent=2) + "\n")
    except OSError as error:
        raise InputError(f"cannot write {report} ({error.strerror})") from None
