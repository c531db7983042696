"""JSON descriptions of alerts, of how chips animate breaths, and of what LEDs show."""

from collections.abc import Iterable, Mapping

from ..._lights.layers.alert import Alert
from ..._lights.layers.compositor import Compositor
from ..._lights.model.breath import EngineType, Run, Timeline
from ..._lights.model.color import ColorMode, color_json
from ..._lights.model.layout import Led
from ..._lights.model.looks import Look, look_from_levels
from ..._lights.render.plan import Plan, Planner
from ..._util.json import Json


def _overall_engine(engines: Iterable[str]) -> str:
    """Return `software` if any of the engines is `software`, else `hardware`."""
    return EngineType.SOFTWARE if EngineType.SOFTWARE in engines else EngineType.HARDWARE


def _timings(timeline: Timeline) -> dict[str, float]:
    return {**timeline.times._asdict(), "stagger": timeline.stagger}


def alert_view(alert: Alert) -> Json:
    """Describe an active alert, as the `alerts` topic lists it."""
    settings = alert.settings
    run = alert.run
    breath = settings.effect.breath
    optional = {
        "title": alert.title,
        "missing_lights": settings.missing_lights,
        "urgent": settings.urgent,
        "scrolling": bool(alert.renderer and alert.renderer.loop_time),
    }
    return {
        "lights": [light.id for light in settings.lights],
        "color": color_json(settings.color),
        "brightness": settings.brightness,
        "effect": settings.effect.name,
        "breath": breath and breath.as_json(),
        "cycles": breath.cycles if breath else 0,
        "priority": settings.priority,
        "duration": settings.duration,
        "engine": run and _overall_engine(run.engines.values()),
        "showing": bool(alert.shown or (alert.leds and not alert.covers)),
        **(settings.picture.as_json() if settings.picture else {}),
    } | {key: value for key, value in optional.items() if value}


def plan_view(compositor: Compositor, looks: Mapping[Led, Look], now: float) -> Json:
    """Describe as JSON whether each chip or software animates these LEDs' looks, and why.

    For looks that are hidden or not yet applied, describe what would happen if they were shown.
    """
    showing = all(compositor.top_look(led) is look for led, look in looks.items())
    plans = compositor.plans if showing else compositor.preview(looks, now)
    runs: dict[str, Run | None] = {}
    for led, look in looks.items():
        runs[led.chip] = runs.get(led.chip) or look.run
    chips = {
        chip: _chip_plan(compositor.planners[chip], plans[chip], run, now)
        for chip, run in runs.items()
    }
    weakest = min(
        chips.values(),
        key=lambda each: (EngineType.SOFTWARE, EngineType.HARDWARE, None).index(each["engine"]),
    )
    return {"engine": weakest["engine"], "reason": weakest["reason"], "chips": chips}


def _chip_plan(planner: Planner, plan: Plan, run: Run | None, now: float) -> Json:
    """Describe how a chip shows a running breath: in hardware or software, why, and its timings."""
    if run is None:
        return {"engine": None, "reason": "the look is steady", "timings": None, "registers": {}}
    engine, reason, timeline, _ = plan.engine.placements[run]
    return {
        "engine": engine,
        "reason": reason,
        "timings": _timings(timeline),
        "registers": planner.details(plan, run, now) if engine == EngineType.HARDWARE else {},
    }


def snapshot_view(compositor: Compositor, leds: Iterable[Led], now: float) -> Json:
    """Describe what each LED shows now, and whether an alert, a frame or its own state sets it."""
    return {led.id: _led_snapshot(compositor, led, now) for led in leds}


def _led_snapshot(compositor: Compositor, led: Led, now: float) -> Json:
    look = compositor.top_look(led)
    alert = compositor.alerts.top(led)
    layer = "alert" if alert else "own"
    if look is None:
        layer = "frame"
        frame = compositor.canvases[led.chip].still_levels()
        levels = tuple(frame[place] for place in led.places)
        look = look_from_levels(led.profile, levels)
    placement = compositor.plans[led.chip].engine.placements[look.run] if look.run else None
    if layer != "frame":
        levels = look.levels_at(led.profile, now, placement.timeline if placement else None)
    mode = led.color_mode
    fade_left = look.fade.ends_at - now if look.fade else 0
    return {
        "layer": layer,
        "alert": alert and alert.name,
        "state": "ON" if look.on else "OFF",
        "brightness": look.brightness,
        "color": None
        if mode == ColorMode.BRIGHTNESS
        else color_json(look.color, white=mode == ColorMode.RGBW),
        "effect": look.effect,
        "engine": placement and placement.engine,
        "breath": placement and _timings(placement.timeline),
        "elapsed": placement
        and round((now - placement.timeline.origin) % placement.timeline.period, 3),
        "levels": dict(zip(led.outputs, levels, strict=True)),
        **({"urgent": True} if look.urgent else {}),
    } | ({"fade_left": round(fade_left, 3)} if fade_left > 0 else {})
