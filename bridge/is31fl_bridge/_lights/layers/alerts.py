"""The top layers: alerts, stacked by priority."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

from ..._util.errors import ErrorCode, InputError
from ..._util.rate_limit import RateLimit
from ..._validate.values import to_id
from ..model.breath import Breath
from ..model.events import EndReason, EventType
from ..model.layout import ALL, Layout, Led, Light, Zone, leds_of
from ..model.looks import CUSTOM, Effect, start_run
from .alert import Alert, AlertSettings
from .changes import Changes

MAX_ALERTS = 256
_MAX_CAUSES = 512
_TRANSIENT_REPEAT = 60.0  # seconds within which a second transient alert counts as a repeat
# A gauge may move every second for years, and the SD card should not have to follow each move.
_UPDATE_GAP = 30.0
_UPDATE_BURST = 20


class Alerts:
    """The active alerts, oldest first, and which one each LED shows."""

    def __init__(
        self, layout: Layout, changes: Changes, repaint: Callable[[Iterable[Led]], None]
    ) -> None:
        self.active: dict[str, Alert] = {}
        self.covered: set[Led] = set()
        # What an alert's sender last acted on, by the alert's name. It outlives the alert.
        self.causes: dict[str, str] = {}
        self.wall_offset = 0.0  # from monotonic time to wall time
        self._layout = layout
        self._changes = changes
        self._repaint = repaint
        self._saved_updates = RateLimit(_UPDATE_GAP, _UPDATE_BURST)
        self._last_transient = -math.inf
        self._transient_repeated = False

    def top(self, led: Led) -> Alert | None:
        """Return the topmost alert on an LED, or None if no alert covers it."""
        if led not in self.covered:
            return None
        return next(alert for alert in self.active.values() if led in alert.shown)

    def find_name(self, name: object) -> str:
        """Convert an alert's name, as a user typed it, to its id.

        An active alert's name is taken as it is, since the generated name of a transient alert may
        be too long for an id.
        """
        return name if isinstance(name, str) and name in self.active else to_id(name)

    def require_room(self, names: Iterable[str]) -> None:
        """Raise `InputError` if adding alerts of these names would make too many active."""
        if len(self.active.keys() | set(names)) > MAX_ALERTS:
            raise InputError(
                f"at most {MAX_ALERTS} alerts can be active: dismiss one first",
                ErrorCode.LIMIT_EXCEEDED,
            )

    def set_cause(self, name: str, cause: str) -> None:
        """Store a sender's note of why it raised or dismissed an alert, and ask for a save.

        An empty `cause` deletes the note.
        """
        if self._store_cause(name, cause):
            self._changes.alerts = True
            self._changes.must_save = True

    def raise_(
        self,
        name: str,
        settings: AlertSettings,
        now: float,
        title: str | None = None,
        cause: str | None = None,
    ) -> Alert:
        """Start an alert, or prolong, update or replace the active one of that name.

        Equal settings restart its duration, a new picture alone is shown in place, and any other
        difference replaces it.
        """
        old = self.active.get(name)
        if settings.transient:
            settings = self._demote_if_repeated(settings, now)
        if not title or title == name:
            title = old.title if old else None
        if len(self.active) >= MAX_ALERTS and not old and not settings.transient:
            self._end_oldest_transient()
        self.require_room([name])
        if old and _only_the_picture_differs(old.settings, settings):
            old.raised = now
            old.title = title
            self._update_picture(old, settings, now, cause)
            return old
        if old and old.settings == settings:
            alert = old
            alert.raised = now
            alert.title = title
            self._redraw(alert, now)
            self._changes.alerts = True
            self._changes.must_save |= alert.ends_at() < math.inf and not settings.transient
        else:
            alert = self._start(name, settings, now, title)
        if cause is not None:
            self.set_cause(name, cause)
        return alert

    def add(self, alert: Alert) -> None:
        """Make an alert active without an `alert_started` event, as when restoring it."""
        alert.draw(alert.raised, alert.raised + self.wall_offset)
        self.active[alert.name] = alert
        self._restack(alert.covers)
        self._changes.alerts = True

    def backdate(self, alert: Alert, seconds: float) -> None:
        """Move an alert's start back by some seconds, so that it ends that much sooner."""
        alert.raised -= seconds
        if (run := alert.run) and run.breath.cycles:
            alert.run = start_run(run.breath, tuple(alert.leds), run.started - seconds)
            self._repaint(alert.leds)
        self._changes.alerts = True

    def dismiss(self, name: str | None, lights: tuple[Light, ...] | None, now: float) -> list[str]:
        """Remove an alert from some lights, and return the names of the alerts affected.

        A `name` of None means every alert, and `lights` of None every light. An alert that has no
        light left ends.
        """
        if lights and any(light.id == ALL for light in lights):
            lights = None  # This also reaches the alerts whose lights have left the config.
        taken = frozenset(leds_of(lights) if lights else ())
        changed = []
        for alert in list(self.active.values()):
            if name not in (None, alert.name) or (lights and taken.isdisjoint(alert.leds)):
                continue
            changed.append(alert.name)
            if not lights or (alert.leds <= taken and not alert.settings.missing_lights):
                self._end(alert, EndReason.DISMISSED)
                continue
            kept = (
                part
                for light in alert.settings.lights
                for part in ([light] if taken.isdisjoint(light.leds) else light.leds)
                if part not in taken
            )
            left = replace(alert.settings, lights=tuple(dict.fromkeys(kept)))
            if alert.renderer:
                left = replace(left, drawn_on=tuple(alert.renderer.surface.cells))
            self._move(alert, left, now)
        return changed

    def apply_zone(self, name: str, old: Zone | None, new: Zone | None, now: float) -> None:
        """Move the alerts that show on a saved zone to the zone's new LEDs.

        If the zone was deleted, so that `new` is None, they stay on its old LEDs.
        """
        for alert in self.active.values():
            lights = alert.settings.lights
            missing = alert.settings.missing_lights
            if old in lights or (new and name in missing):
                old_leds = old.leds if old else ()
                at = lights.index(old) if old in lights else len(lights)
                lights = (*lights[:at], *((new,) if new else old_leds), *lights[at + 1 :])
                moved = replace(
                    alert.settings,
                    lights=tuple(dict.fromkeys(lights)),
                    missing_lights=tuple(each for each in missing if each != name),
                )
                if not alert.leds.issuperset(leds_of(lights)):
                    moved = replace(moved, drawn_on=())
                self._move(alert, moved, now)

    def apply_preset(self, name: str, breath: Breath | None, now: float) -> None:
        """Give a preset's new breath to the alerts that use it.

        If it was deleted, so that `breath` is None, they keep their breath as a `custom` effect.
        """
        for alert in self.active.values():
            used, old = alert.settings.effect
            if used != name or old is None:
                continue
            new = breath._replace(cycles=old.cycles, end="off") if breath else old
            alert.settings = replace(alert.settings, effect=Effect(name if breath else CUSTOM, new))
            if new != old:
                alert.run = start_run(new, tuple(alert.leds), now)
            self._repaint(alert.leds)
            self._changes.alerts = True

    def deadline(self) -> float:
        """Return when the next alert ends or has to be redrawn."""
        times = (min(alert.ends_at(), alert.redraw_at()) for alert in self.active.values())
        return min(times, default=math.inf)

    def advance(self, now: float) -> None:
        """End the alerts whose time is up, and redraw the pictures that have moved."""
        for alert in [each for each in self.active.values() if each.ends_at() <= now]:
            if alert.ends_at() == alert.expires_at():
                self._end(alert, EndReason.DURATION)
            elif alert.picture_ends_at() <= now or not self._extend_cycles(alert, now):
                self._end(alert, EndReason.CYCLES)
        self.animate(now)

    def animate(self, now: float) -> None:
        """Redraw the visible pictures that have moved. A hidden one waits until it shows again."""
        for alert in self.active.values():
            if alert.redraw_at() <= now:
                self._redraw(alert, now)

    def rewind_pictures(self, now: float) -> None:
        """Move every scrolling picture to the position where it reads best once it has stopped."""
        for alert in self.active.values():
            alert.rewind(now)
            self._redraw(alert, now)

    def _store_cause(self, name: str, cause: str) -> bool:
        """Store a sender's note for an alert, and return whether it differs from the last one.

        When there are too many notes, the oldest one of an inactive alert is dropped.
        """
        if self.causes.get(name, "") == cause:
            return False
        self.causes.pop(name, None)
        if cause:
            self.causes[name] = cause
        if len(self.causes) > _MAX_CAUSES:
            del self.causes[next(each for each in self.causes if each not in self.active)]
        return True

    def _start(self, name: str, settings: AlertSettings, now: float, title: str | None) -> Alert:
        """Create and show an alert, in place of any active one of the same name."""
        old = self.active.get(name)
        self._changes.must_save |= not settings.transient
        leds = leds_of(settings.lights)
        run = None
        if breath := settings.effect.breath:
            # A new colour, brightness or priority is no reason for the same breath to stutter.
            same = old and old.run and old.run.breath == breath and old.leds == frozenset(leds)
            run = old.run if old and same and not breath.cycles else start_run(breath, leds, now)
        alert = Alert(name, settings, self._layout, run, now)
        if old:
            self._end(old, EndReason.REPLACED)
        alert.title = title
        self.add(alert)
        self._changes.add_event(EventType.ALERT_STARTED, **alert.event_fields())
        return alert

    def _update_picture(
        self, alert: Alert, settings: AlertSettings, now: float, cause: str | None
    ) -> None:
        """Show a new picture in an active alert, and ask for a save, within a rate limit."""
        alert.apply_settings(settings, now)
        self._redraw(alert, now)
        if cause is not None:
            self._store_cause(alert.name, cause)
        self._changes.pictures = True
        if now >= self._saved_updates.next_at:
            self._saved_updates.take(now)
            self._changes.must_save = True

    def _move(self, alert: Alert, settings: AlertSettings, now: float) -> None:
        """Apply settings that name other lights to an active alert, without restarting it."""
        alert.apply_settings(settings, now)
        self._redraw(alert, now)
        self._changes.alerts = True
        self._changes.must_save |= not settings.transient

    def _extend_cycles(self, alert: Alert, now: float) -> bool:
        """Keep an alert breathing if it was raised again meanwhile, and return whether it goes on.

        Its cycle count applies from the last time that it was raised. A chip's loop count cannot
        change while it runs, so the missing cycles are started once the first ones have ended.
        """
        run = alert.run
        asked = alert.settings.effect.breath
        if run is None or asked is None or alert.raised <= run.started:
            return False
        ended = run.ends_at()
        since_raised = run.breath.cycles * (ended - alert.raised) / max(ended - run.started, 1e-9)
        owed = asked.cycles - round(since_raised)
        if owed > 0:
            more = asked._replace(cycles=owed, start="rest")
            alert.run = start_run(more, tuple(alert.leds), now)
            self._repaint(alert.leds)
        return owed > 0

    def _demote_if_repeated(self, settings: AlertSettings, now: float) -> AlertSettings:
        """Lower a transient alert to priority 0 if it follows another one within a minute.

        Transient alerts come from a light command's `flash` key and from the `identify` request.
        They are lowered only while an ordinary alert is active, which a stuck button must not hide.
        """
        if now != self._last_transient:  # The transient alerts of one command count as one.
            self._transient_repeated = now < self._last_transient + _TRANSIENT_REPEAT
            self._last_transient = now
        any_real = not all(alert.settings.transient for alert in self.active.values())
        return replace(settings, priority=0) if self._transient_repeated and any_real else settings

    def _end_oldest_transient(self) -> None:
        if oldest := next((a for a in self.active.values() if a.settings.transient), None):
            self._end(oldest, EndReason.REPLACED)

    def _end(self, alert: Alert, reason: EndReason) -> None:
        """Remove an alert, announce that in an event, and show what it was hiding."""
        del self.active[alert.name]
        self.covered -= alert.shown
        self._repaint(alert.shown)
        self._restack(alert.shown)
        self._changes.alerts = True
        self._changes.must_save |= not alert.settings.transient
        self._changes.add_event(EventType.ALERT_ENDED, **alert.event_fields(), reason=reason)

    def _redraw(self, alert: Alert, now: float) -> None:
        """Render an alert for this time, and have the LEDs that changed painted again."""
        if leds := alert.draw(now, now + self.wall_offset):
            self._repaint(alert.shown & leds)
            self._restack(frozenset(leds))

    def _restack(self, leds: frozenset[Led]) -> None:
        """Work out which alert is on top for each of these LEDs, and repaint where that changed."""
        free = leds
        # The sort is stable, so among equals the newer comes last.
        for alert in reversed(sorted(self.active.values(), key=Alert.rank)):  # noqa: C413
            won = free & alert.covers
            if moved := (alert.shown & leds) ^ won:
                was_showing = bool(alert.shown)
                alert.shown ^= moved
                # With a clear background, the gap between two passes of a text is not published.
                self._changes.alerts |= was_showing != bool(alert.shown) and bool(alert.covers)
                self._repaint(moved)
            if won:
                free -= won
        self.covered |= leds
        self.covered -= free


def _only_the_picture_differs(old: AlertSettings, new: AlertSettings) -> bool:
    both = old.picture and new.picture
    return bool(both) and old.picture != new.picture and replace(old, picture=new.picture) == new
