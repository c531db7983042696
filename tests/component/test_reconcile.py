"""Reconciliation through any order of crashes, outages, timeouts and dismissals."""

import itertools

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from custom_components.is31fl.indicator.reconcile import Cause, DesiredState, Target, reconcile

TARGETS = {
    "off": Target(on=False, reason="off"),
    "pending": Target(on=True, reason="pending"),
    "triggered": Target(on=True, reason="triggered"),
}


class House(RuleBasedStateMachine):
    """A model that tracks the state and its acknowledgement independently of the code."""

    def __init__(self):
        super().__init__()
        self.episodes = map(str, itertools.count())
        self.state = "off"
        self.acknowledged = False
        self.settings = "a"
        # The bridge stores these two on its disk.
        self.shown = None
        self.recorded = Cause()
        self.in_flight = []
        self.reachable = True
        self.caught_up = True
        self.start()

    def start(self):
        self.desired = DesiredState(lambda: next(self.episodes))
        self.desired.update(TARGETS[self.state])

    def get_pending_target(self):
        return reconcile(self.desired, self.settings, self.recorded, active=bool(self.shown), now=0)

    def send(self):
        if target := self.get_pending_target():
            self.in_flight.append(
                (target.on, self.desired.build_cause(self.settings, self.recorded))
            )

    def arrive(self):
        on, self.recorded = self.in_flight.pop(0)
        self.shown = self.recorded.settings_digest if on else None

    @rule(state=st.sampled_from(list(TARGETS)))
    def the_entity_changes(self, state):
        self.acknowledged &= state == self.state
        self.caught_up &= state == self.state
        self.state = state
        self.desired.update(TARGETS[state])

    @rule()
    def the_entity_drops_out(self):
        self.desired.update(None)

    @rule(settings=st.sampled_from("ab"))
    def it_is_edited(self, settings):
        self.caught_up &= settings == self.settings
        self.settings = settings

    @rule(lost=st.booleans())
    def a_request_times_out(self, lost):
        self.send()
        if lost and self.in_flight:
            self.in_flight.pop()

    @precondition(lambda self: self.in_flight)
    @rule()
    def an_old_request_arrives(self):
        self.arrive()

    @rule(reachable=st.booleans())
    def the_bridge_goes_or_comes(self, reachable):
        self.reachable = reachable
        self.in_flight = []

    @rule()
    def the_bridge_loses_its_disk(self):
        self.shown = None
        self.recorded = Cause()
        self.in_flight = []
        self.acknowledged = False
        self.caught_up = False

    @rule(state=st.sampled_from(list(TARGETS)))
    def home_assistant_is_killed(self, state):
        """Restart with no memory, so only what has reached the bridge counts."""
        while self.in_flight:
            self.arrive()
        self.state = state
        self.caught_up = False
        self.start()
        same = (
            self.desired.build_cause("", self.recorded).reason_digest == self.recorded.reason_digest
        )
        self.acknowledged = same and not self.shown

    @precondition(lambda self: self.shown and self.caught_up and not self.in_flight)
    @rule()
    def somebody_dismisses_it(self):
        self.shown = None
        self.acknowledged = True

    @precondition(lambda self: self.reachable)
    @rule()
    def everything_is_reconciled(self):
        while self.in_flight:
            self.arrive()
        self.send()
        if self.in_flight:
            self.arrive()
        self.caught_up = True
        assert self.get_pending_target() is None, "one request is enough"
        lit = TARGETS[self.state].on and not self.acknowledged
        assert self.shown == (self.settings if lit else None)

    @invariant()
    def nothing_is_sent_for_an_acknowledged_alert(self):
        assert not (
            self.acknowledged
            and (target := self.get_pending_target())
            and target.on
            and not self.shown
        )


def test_what_shows_is_what_should():
    seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)
    run_state_machine_as_test(House, settings=seeded)


def test_an_event_is_not_raised_after_its_time():
    desired = DesiredState()
    desired.update(Target(on=True, reason="10:00", deadline=30))
    assert [bool(reconcile(desired, "", Cause(), active=False, now=now)) for now in (29, 30)] == [
        True,
        False,
    ]
