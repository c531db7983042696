"""The pure part of an indicator, through any order of crashes, outages, timeouts and dismissals."""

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

from custom_components.is31fl.mend import Cause, Demand, Wish, demand_to_send

DEMANDS = {
    "off": Demand(on=False, why="off"),
    "pending": Demand(on=True, why="pending"),
    "triggered": Demand(on=True, why="triggered"),
}


class House(RuleBasedStateMachine):
    """What should show is kept apart from the code: the state, and whether it was acknowledged."""

    def __init__(self):
        super().__init__()
        self.episodes = map(str, itertools.count())
        self.state, self.acknowledged, self.settings = "off", False, "a"
        self.shown, self.recorded = None, Cause()  # the bridge's disk
        self.in_flight, self.reachable, self.caught_up = [], True, True
        self.start()

    def start(self):
        self.wish = Wish(lambda: next(self.episodes))
        self.wish.observe(DEMANDS[self.state])

    def differs(self):
        return demand_to_send(
            self.wish, self.settings, self.recorded, active=bool(self.shown), now=0
        )

    def send(self):
        if demand := self.differs():
            self.in_flight.append((demand.on, self.wish.cause(self.settings, self.recorded)))

    def arrive(self):
        on, self.recorded = self.in_flight.pop(0)
        self.shown = self.recorded.settings_digest if on else None

    @rule(state=st.sampled_from(list(DEMANDS)))
    def the_entity_changes(self, state):
        self.acknowledged &= state == self.state
        self.caught_up &= state == self.state
        self.state = state
        self.wish.observe(DEMANDS[state])

    @rule()
    def the_entity_drops_out(self):
        self.wish.observe(None)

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
        self.reachable, self.in_flight = reachable, []

    @rule()
    def the_bridge_loses_its_disk(self):
        self.shown, self.recorded, self.in_flight = None, Cause(), []
        self.acknowledged = self.caught_up = False

    @rule(state=st.sampled_from(list(DEMANDS)))
    def home_assistant_is_killed(self, state):
        """Whatever happened since the bridge last heard is forgotten, so only that can count."""
        while self.in_flight:
            self.arrive()
        self.state, self.caught_up = state, False
        self.start()
        same = self.wish.cause("", self.recorded).why == self.recorded.why
        self.acknowledged = same and not self.shown

    @precondition(lambda self: self.shown and self.caught_up and not self.in_flight)
    @rule()
    def somebody_dismisses_it(self):
        self.shown, self.acknowledged = None, True

    @precondition(lambda self: self.reachable)
    @rule()
    def all_is_mended(self):
        while self.in_flight:
            self.arrive()
        self.send()
        if self.in_flight:
            self.arrive()
        self.caught_up = True
        assert self.differs() is None, "one request is enough"
        lit = DEMANDS[self.state].on and not self.acknowledged
        assert self.shown == (self.settings if lit else None)

    @invariant()
    def nothing_is_sent_for_an_acknowledged_alert(self):
        assert not (
            self.acknowledged and (demand := self.differs()) and demand.on and not self.shown
        )


def test_what_shows_is_what_should():
    seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)
    run_state_machine_as_test(House, settings=seeded)


def test_an_event_is_not_raised_after_its_time():
    wish = Wish()
    wish.observe(Demand(on=True, why="10:00", until=30))
    assert [bool(demand_to_send(wish, "", Cause(), active=False, now=now)) for now in (29, 30)] == [
        True,
        False,
    ]
