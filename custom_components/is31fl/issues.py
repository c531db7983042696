"""Keeps the repair issues in step with what a bridge reports."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, Final

from homeassistant.core import CALLBACK_TYPE, Event, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.event import async_call_later

from . import names
from .const import DOMAIN, STEADY
from .follow import is_out_of_reach
from .indicator import Indicator
from .markdown import as_sentences, escaped
from .models import PROTOCOL, Fault, Info, Problem
from .runtime import BridgeEntry

OFFLINE_SECONDS: Final = 60  # longer than a reboot of its host takes
# These have issues of their own, from the chips' health.
_TOLD_APART: Final = ("chip_offline", "led_open", "led_short")
# Each has a title of the same name. A newer bridge's code gets the general one.
PROBLEM_CODES: Final = (
    *("power_loss", "power_loss_unnoticed", "self_test_failed", "master_offline"),
    *("intb_stuck", "intb_unusable", "invalid_config", "alert_without_lights"),
    *("state_not_saved", "state_damaged", "retained_command", "publish_refused"),
    *("subscription_refused", "packet_too_large", "retain_unavailable"),
    *("duplicate_id", "connection_unstable"),
)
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
def async_watch_issues(hass: HomeAssistant, entry: BridgeEntry) -> CALLBACK_TYPE:
    """Gives the function that stops it."""
    bridge, stack, timer = entry.runtime_data.bridge, ExitStack(), ExitStack()
    away = False

    @callback
    def report_outage(_: object) -> None:
        _create(hass, entry, _Issue("offline/", "bridge_offline", {}, ir.IssueSeverity.ERROR))

    @callback
    def update() -> None:
        nonlocal away
        if away != (not bridge.available and bridge.unknown_protocol is None):
            away = not away
            timer.close()
            if away:
                timer.callback(async_call_later(hass, OFFLINE_SECONDS, report_outage))
        _update_issues(hass, entry)

    @callback
    def registry_changed(event: Event[Any]) -> None:
        if event.data.get("changes", {}).keys() & {"name", "name_by_user", "disabled_by"}:
            update()

    stack.enter_context(timer)
    stack.callback(bridge.async_add_listener(update))
    stack.callback(hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, registry_changed))
    stack.callback(hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, registry_changed))
    update()
    return stack.close


def _update_issues(hass: HomeAssistant, entry: BridgeEntry) -> None:
    """Raise what holds and clear what does not. Whatever cannot be known now stays as it is."""
    bridge, info = entry.runtime_data.bridge, entry.runtime_data.bridge.info
    issues: list[_Issue] = []
    undecided = [f"loop/{indicator.id}/" for indicator in Indicator.all_of(entry)]
    if bridge.unknown_protocol is not None:
        versions = {"protocol": str(bridge.unknown_protocol), "supported": str(PROTOCOL)}
        issues.append(_Issue("protocol/", "unknown_protocol", versions, ir.IssueSeverity.ERROR))
    elif not bridge.online:
        return
    elif info is None or not bridge.available:
        undecided += ("outdated/", "fault/", "lost/", "offline/")  # a problem may say why
    else:
        issues += _indicator_issues(hass, entry, info)
        for chip in info.chips:
            health = bridge.health.get(chip)
            if health is None or health.faults is None:
                undecided.append(f"fault/{chip}/")
            else:
                issues += _fault_issues(hass, info, chip, health.faults)
            if bridge.chips_online.get(chip) is False:
                issues.append(_lost_chip_issue(hass, info, chip, health.error if health else None))
    issues += (_problem_issue(hass, info, p) for p in bridge.problems if p.code not in _TOLD_APART)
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
        placeholders = _names(indicator=names.indicator_name(hass, indicator))
        state = hass.states.get(through)
        placeholders["followed"] = escaped(state.name if state else through)
        _create(hass, entry, _Issue(scope, "indicator_loop", placeholders))


@callback
def async_delete_issues(hass: HomeAssistant, entry: BridgeEntry, keep: Sequence[str] = ()) -> None:
    kept = tuple(_issue_id(entry, scope) for scope in keep)
    for domain, issue_id in list(ir.async_get(hass).issues):
        ours = domain == DOMAIN and issue_id.startswith(entry.entry_id)
        if ours and not issue_id.startswith(kept):
            ir.async_delete_issue(hass, DOMAIN, issue_id)


def _fault_issues(
    hass: HomeAssistant, info: Info, chip: str, faults: Sequence[Fault]
) -> Iterator[_Issue]:
    chip_name = names.chip_name(hass, info, chip)
    if len(faults) > MOST_SINGLE_FAULTS:
        examples = "\n".join(
            f"- {escaped(names.fault_sentence(hass, info, fault))}"
            for fault in faults[:MOST_SINGLE_FAULTS]
        )
        placeholders = _names(chip=chip_name) | {"count": str(len(faults)), "examples": examples}
        yield _Issue(f"fault/{chip}/many/", "many_faults", placeholders, retest={"chip": chip})
        return
    for fault in faults:
        yield _Issue(
            f"fault/{chip}/{fault.kind}/{fault.output}/",
            f"led_{fault.kind}",
            _names(chip=chip_name, led=names.faulty_part(hass, info, fault), output=fault.output),
            retest={"chip": chip, "output": fault.output},
        )


def _lost_chip_issue(hass: HomeAssistant, info: Info, chip: str, reason: str | None) -> _Issue:
    placeholders = _names(chip=names.chip_name(hass, info, chip)) | {
        "reason": as_sentences(reason or "")
    }
    return _Issue(f"lost/{chip}/", "chip_lost", placeholders, ir.IssueSeverity.ERROR)


def _problem_issue(hass: HomeAssistant, info: Info | None, problem: Problem) -> _Issue:
    chip = problem.chip or ""
    if info and chip in info.chips:
        chip = names.chip_name(hass, info, chip)
    return _Issue(
        f"problem/{problem.code}/{problem.chip or ''}/",
        problem.code if problem.code in PROBLEM_CODES else "problem",
        _names(chip=chip) | {"message": as_sentences(problem.message)},
    )


def _indicator_issues(hass: HomeAssistant, entry: BridgeEntry, info: Info) -> Iterator[_Issue]:
    for indicator in Indicator.all_of(entry):
        missing = [light for light in indicator.lights if light not in info.lights]
        if indicator.preset not in (STEADY, *info.presets):
            missing.append(indicator.preset)
        named = _names(indicator=names.indicator_name(hass, indicator))
        if missing:
            listed = {"missing": escaped(", ".join(map(names.spaced, missing)))}
            yield _Issue(f"outdated/{indicator.id}/", "indicator_outdated", named | listed)
        if indicator.follow and is_out_of_reach(hass, indicator.follow):
            yield _Issue(f"outdated/follow/{indicator.id}/", "indicator_adrift", named)


def _names(**given: str) -> dict[str, str]:
    """Each name twice: titles are plain text, and descriptions use `<key>_text` in Markdown."""
    return given | {f"{key}_text": escaped(name) for key, name in given.items()}


def _issue_id(entry: BridgeEntry, scope: str) -> str:
    return f"{entry.entry_id}/{scope}"


def _create(hass: HomeAssistant, entry: BridgeEntry, issue: _Issue) -> None:
    bridge_name = names.bridge_name(hass, entry.runtime_data.bridge.id, entry.title)
    ir.async_create_issue(
        hass,
        DOMAIN,
        _issue_id(entry, issue.scope),
        data={"bridge_id": entry.runtime_data.bridge.id, **(issue.retest or {})},
        is_fixable=issue.retest is not None,
        severity=issue.severity,
        translation_key=issue.translation_key,
        translation_placeholders=_names(bridge=bridge_name) | issue.placeholders,
    )
