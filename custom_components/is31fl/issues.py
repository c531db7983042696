"""Repair issues for a bridge, its chips and its indicators."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, Final

from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.event import async_call_later

from . import names
from .const import DOMAIN, STEADY
from .indicator.follow import is_deleted_or_disabled
from .indicator.settings import Indicator, get_indicator_name
from .markdown import escape_markdown, format_message
from .models import PROTOCOL, Fault, Info, Problem
from .runtime import BridgeEntry

OFFLINE_SECONDS: Final = 60  # longer than a reboot of the bridge's host takes
# These problems are skipped, because the chips' health gives more detailed issues for them.
_HEALTH_CODES: Final = ("chip_offline", "led_open", "led_short")
# Each code has a translation of the same name. An unknown code gets the general `problem` text.
PROBLEM_CODES: Final = (
    *("power_loss", "power_loss_unnoticed", "self_test_failed", "master_offline"),
    *("intb_stuck", "intb_unusable", "invalid_config", "alert_without_lights"),
    *("state_not_saved", "state_damaged", "retained_command", "publish_refused"),
    *("subscription_refused", "packet_too_large", "retain_unavailable"),
    *("duplicate_id", "connection_unstable"),
)
# More faults than this on one chip have a common cause, and get one issue.
MAX_SINGLE_FAULTS: Final = 8


@dataclass(frozen=True, kw_only=True)
class _Issue:
    """A repair issue to raise."""

    scope: str  # the issue's id within its entry, as a path that ends in a slash
    translation_key: str
    placeholders: dict[str, str]
    severity: ir.IssueSeverity = ir.IssueSeverity.WARNING
    # The chip, and perhaps the output, that the fix flow tests again. None if there is no fix flow.
    retest: dict[str, str] | None = None


@callback
def async_watch_issues(hass: HomeAssistant, entry: BridgeEntry) -> None:
    """Keep an entry's repair issues up to date until the entry is unloaded."""
    bridge = entry.runtime_data.bridge
    timer = ExitStack()
    was_offline = False

    @callback
    def report_outage(_: object) -> None:
        issue = _Issue(
            scope="offline/",
            translation_key="bridge_offline",
            placeholders={},
            severity=ir.IssueSeverity.ERROR,
        )
        _create_issue(hass, entry, issue)

    @callback
    def update() -> None:
        nonlocal was_offline
        offline = not bridge.available and bridge.unknown_protocol is None
        if offline != was_offline:
            was_offline = offline
            timer.close()
            if offline:
                timer.callback(async_call_later(hass, OFFLINE_SECONDS, report_outage))
        _update_issues(hass, entry)

    @callback
    def on_registry_updated(event: Event[Any]) -> None:
        if event.data.get("changes", {}).keys() & {"name", "name_by_user", "disabled_by"}:
            update()

    entry.async_on_unload(timer.close)
    entry.async_on_unload(bridge.async_add_listener(update))
    entry.async_on_unload(
        hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, on_registry_updated)
    )
    entry.async_on_unload(
        hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, on_registry_updated)
    )
    update()


def _update_issues(hass: HomeAssistant, entry: BridgeEntry) -> None:
    """Create the repair issues that apply to a bridge, and delete those that are resolved.

    An issue stays as it is while the bridge gives too little information to decide.
    """
    bridge = entry.runtime_data.bridge
    info = bridge.info
    issues: list[_Issue] = []
    undecided = [f"loop/{indicator.id}/" for indicator in Indicator.list_for_entry(entry)]
    if bridge.unknown_protocol is not None:
        versions = {"protocol": str(bridge.unknown_protocol), "supported": str(PROTOCOL)}
        issues.append(
            _Issue(
                scope="protocol/",
                translation_key="unknown_protocol",
                placeholders=versions,
                severity=ir.IssueSeverity.ERROR,
            )
        )
    elif not bridge.online:
        return
    elif info is None or not bridge.available:
        # Problems are still reported below, because one may say why the bridge is unavailable.
        undecided += ("outdated/", "fault/", "lost/", "offline/")
    else:
        issues += _build_indicator_issues(hass, entry, info)
        for chip in info.chips:
            health = bridge.health.get(chip)
            if health is None or health.faults is None:
                undecided.append(f"fault/{chip}/")
            else:
                issues += _build_fault_issues(hass, info, chip, health.faults)
            if bridge.chips_online.get(chip) is False:
                issues.append(
                    _build_lost_chip_issue(hass, info, chip, health.error if health else None)
                )
    issues += (
        _build_problem_issue(hass, info, problem)
        for problem in bridge.problems
        if problem.code not in _HEALTH_CODES
    )
    for issue in issues:
        _create_issue(hass, entry, issue)
    async_delete_issues(hass, entry, keep=[*undecided, *(issue.scope for issue in issues)])


@callback
def async_report_loop(
    hass: HomeAssistant, entry: BridgeEntry, indicator: Indicator, through: str | None
) -> None:
    """Create a repair issue for an indicator whose followed entity depends on it in turn.

    `through` is that entity's id. If it is None, the issue is deleted.
    """
    scope = f"loop/{indicator.id}/"
    if through is None:
        ir.async_delete_issue(hass, DOMAIN, _format_issue_id(entry, scope))
    else:
        placeholders = _build_placeholders(indicator=get_indicator_name(hass, indicator))
        state = hass.states.get(through)
        placeholders["followed"] = escape_markdown(state.name if state else through)
        issue = _Issue(scope=scope, translation_key="indicator_loop", placeholders=placeholders)
        _create_issue(hass, entry, issue)


@callback
def async_delete_issues(hass: HomeAssistant, entry: BridgeEntry, keep: Sequence[str] = ()) -> None:
    """Delete an entry's repair issues, except those under a path in `keep`, such as `loop/`."""
    kept = tuple(_format_issue_id(entry, scope) for scope in keep)
    for domain, issue_id in list(ir.async_get(hass).issues):
        ours = domain == DOMAIN and issue_id.startswith(entry.entry_id)
        if ours and not issue_id.startswith(kept):
            ir.async_delete_issue(hass, DOMAIN, issue_id)


def _build_fault_issues(
    hass: HomeAssistant, info: Info, chip: str, faults: Sequence[Fault]
) -> Iterator[_Issue]:
    """Yield a repair issue for each open or shorted output of a chip, or one for many."""
    chip_name = names.get_chip_name(hass, info, chip)
    if len(faults) > MAX_SINGLE_FAULTS:
        examples = "\n".join(
            f"- {escape_markdown(names.describe_fault(hass, info, fault))}"
            for fault in faults[:MAX_SINGLE_FAULTS]
        )
        placeholders = _build_placeholders(chip=chip_name) | {
            "count": str(len(faults)),
            "examples": examples,
        }
        yield _Issue(
            scope=f"fault/{chip}/many/",
            translation_key="many_faults",
            placeholders=placeholders,
            retest={"chip": chip},
        )
        return
    for fault in faults:
        part = names.get_faulty_part_name(hass, info, fault)
        yield _Issue(
            scope=f"fault/{chip}/{fault.kind}/{fault.output}/",
            translation_key=f"led_{fault.kind}",
            placeholders=_build_placeholders(chip=chip_name, led=part, output=fault.output),
            retest={"chip": chip, "output": fault.output},
        )


def _build_lost_chip_issue(
    hass: HomeAssistant, info: Info, chip: str, reason: str | None
) -> _Issue:
    placeholders = _build_placeholders(chip=names.get_chip_name(hass, info, chip)) | {
        "reason": format_message(reason or "")
    }
    return _Issue(
        scope=f"lost/{chip}/",
        translation_key="chip_lost",
        placeholders=placeholders,
        severity=ir.IssueSeverity.ERROR,
    )


def _build_problem_issue(hass: HomeAssistant, info: Info | None, problem: Problem) -> _Issue:
    chip = problem.chip or ""
    if info and chip in info.chips:
        chip = names.get_chip_name(hass, info, chip)
    return _Issue(
        scope=f"problem/{problem.code}/{problem.chip or ''}/",
        translation_key=problem.code if problem.code in PROBLEM_CODES else "problem",
        placeholders=_build_placeholders(chip=chip) | {"message": format_message(problem.message)},
    )


def _build_indicator_issues(
    hass: HomeAssistant, entry: BridgeEntry, info: Info
) -> Iterator[_Issue]:
    """Yield issues for indicators whose lights, preset or followed entity are gone."""
    for indicator in Indicator.list_for_entry(entry):
        missing = [light for light in indicator.lights if light not in info.lights]
        if indicator.preset not in (STEADY, *info.presets):
            missing.append(indicator.preset)
        named = _build_placeholders(indicator=get_indicator_name(hass, indicator))
        if missing:
            listed = {"missing": escape_markdown(", ".join(map(names.format_id, missing)))}
            yield _Issue(
                scope=f"outdated/{indicator.id}/",
                translation_key="indicator_outdated",
                placeholders=named | listed,
            )
        if indicator.follow and is_deleted_or_disabled(hass, indicator.follow):
            yield _Issue(
                scope=f"outdated/follow/{indicator.id}/",
                translation_key="indicator_adrift",
                placeholders=named,
            )


def _build_placeholders(**values: str) -> dict[str, str]:
    """Return each value twice: unchanged as `<key>`, and Markdown-escaped as `<key>_text`.

    An issue's title is plain text, and its description is Markdown.
    """
    return values | {f"{key}_text": escape_markdown(name) for key, name in values.items()}


def _format_issue_id(entry: BridgeEntry, scope: str) -> str:
    return f"{entry.entry_id}/{scope}"


def _create_issue(hass: HomeAssistant, entry: BridgeEntry, issue: _Issue) -> None:
    bridge_name = names.get_bridge_name(hass, entry.runtime_data.bridge.id, entry.title)
    ir.async_create_issue(
        hass,
        DOMAIN,
        _format_issue_id(entry, issue.scope),
        data={"bridge_id": entry.runtime_data.bridge.id, **(issue.retest or {})},
        is_fixable=issue.retest is not None,
        severity=issue.severity,
        translation_key=issue.translation_key,
        translation_placeholders=_build_placeholders(bridge=bridge_name) | issue.placeholders,
    )
