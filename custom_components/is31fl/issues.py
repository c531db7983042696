"""Keeps the repair issues in step with what a bridge reports."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Final

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN, STEADY
from .indicator import Indicator
from .models import PROTOCOL, Fault, Info
from .runtime import BridgeEntry
from .text import plain

# More faults than this on one chip have a common cause, and get one issue.
MOST_SINGLE_FAULTS: Final = 8


@dataclass(frozen=True)
class _Issue:
    scope: str
    translation_key: str
    placeholders: dict[str, str]
    severity: ir.IssueSeverity = ir.IssueSeverity.WARNING
    # What the fix flow tests again. Other issues have none.
    retest: dict[str, str] | None = None


@callback
def async_update_issues(hass: HomeAssistant, entry: BridgeEntry) -> None:
    """Raise what holds and clear what does not. Whatever cannot be known now stays as it is."""
    bridge = entry.runtime_data.bridge
    issues: list[_Issue] = []
    undecided = [f"loop/{indicator.id}/" for indicator in Indicator.all_of(entry)]
    if bridge.unknown_protocol is not None:
        versions = {"protocol": str(bridge.unknown_protocol), "supported": str(PROTOCOL)}
        issues.append(_Issue("protocol/", "unknown_protocol", versions, ir.IssueSeverity.ERROR))
    elif bridge.info is None or not bridge.available:
        return
    else:
        issues += _indicator_issues(entry, bridge.info)
        for chip in bridge.info.chips:
            health = bridge.health.get(chip)
            if health is None or health.faults is None:
                undecided.append(f"fault/{chip}/")
            else:
                issues += _fault_issues(bridge.info, chip, health.faults)
            if bridge.chips_online.get(chip) is False:
                issues.append(_lost_chip_issue(bridge.info, chip, health.error if health else None))
    for issue in issues:
        _create(hass, entry, issue)
    async_delete_issues(hass, entry, keep=[*undecided, *(issue.scope for issue in issues)])


@callback
def async_report_loop(
    hass: HomeAssistant, entry: BridgeEntry, indicator: Indicator, through: str | None
) -> None:
    """Raise the issue of an indicator that follows itself `through` an entity, or clear it."""
    scope = f"loop/{indicator.id}/"
    if through is None:
        ir.async_delete_issue(hass, DOMAIN, _issue_id(entry, scope))
    else:
        placeholders = _names(indicator=indicator.name) | {"entity_id": through}
        _create(hass, entry, _Issue(scope, "indicator_loop", placeholders))


@callback
def async_delete_issues(hass: HomeAssistant, entry: BridgeEntry, keep: Sequence[str] = ()) -> None:
    kept = tuple(_issue_id(entry, scope) for scope in keep)
    for domain, issue_id in list(ir.async_get(hass).issues):
        ours = domain == DOMAIN and issue_id.startswith(entry.entry_id)
        if ours and not issue_id.startswith(kept):
            ir.async_delete_issue(hass, DOMAIN, issue_id)


def _fault_issues(info: Info, chip: str, faults: Sequence[Fault]) -> Iterator[_Issue]:
    chip_name = info.chips[chip].name
    if len(faults) > MOST_SINGLE_FAULTS:
        examples = "\n".join(
            f"- {plain(info.light_name(fault.led))}, {plain(fault.output)}: {fault.kind}"
            for fault in faults[:MOST_SINGLE_FAULTS]
        )
        placeholders = _names(chip=chip_name) | {"count": str(len(faults)), "examples": examples}
        yield _Issue(f"fault/{chip}/many/", "many_faults", placeholders, retest={"chip": chip})
        return
    for fault in faults:
        yield _Issue(
            f"fault/{chip}/{fault.kind}/{fault.output}/",
            f"led_{fault.kind}",
            _names(chip=chip_name, led=info.light_name(fault.led), output=fault.output),
            retest={"chip": chip, "output": fault.output},
        )


def _lost_chip_issue(info: Info, chip: str, reason: str | None) -> _Issue:
    placeholders = _names(chip=info.chips[chip].name) | {"reason": plain(reason or "")}
    return _Issue(f"lost/{chip}/", "chip_lost", placeholders, ir.IssueSeverity.ERROR)


def _indicator_issues(entry: BridgeEntry, info: Info) -> Iterator[_Issue]:
    for indicator in Indicator.all_of(entry):
        missing = [light for light in indicator.lights if light not in info.lights]
        if indicator.preset not in (STEADY, *info.presets):
            missing.append(indicator.preset)
        if missing:
            placeholders = _names(indicator=indicator.name) | {"missing": plain(", ".join(missing))}
            yield _Issue(f"outdated/{indicator.id}/", "indicator_outdated", placeholders)


def _names(**names: str) -> dict[str, str]:
    """Each name twice: titles are plain text, and descriptions use `<key>_text` in Markdown."""
    return names | {f"{key}_text": plain(name) for key, name in names.items()}


def _issue_id(entry: BridgeEntry, scope: str) -> str:
    return f"{entry.entry_id}/{scope}"


def _create(hass: HomeAssistant, entry: BridgeEntry, issue: _Issue) -> None:
    ir.async_create_issue(
        hass,
        DOMAIN,
        _issue_id(entry, issue.scope),
        data={"bridge_id": entry.runtime_data.bridge.id, **(issue.retest or {})},
        is_fixable=issue.retest is not None,
        severity=issue.severity,
        translation_key=issue.translation_key,
        translation_placeholders=_names(bridge=entry.title) | issue.placeholders,
    )
