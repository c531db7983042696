"""Whatever arrives gets a clear error or is obeyed, and the next command works."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from is31fl_bridge._mqtt.discovery.cleanup import instance_of, removals
from tests.support.rig import FIVE_CHIPS


@pytest.mark.parametrize(
    ("topic", "payload", "code", "says"),
    [
        ("light/a/set", "{", "invalid_payload", "not valid JSON"),
        ("light/a/set", b"\xff\xfe", "invalid_payload", "not UTF-8"),
        ("light/a/set", "[]", "invalid_payload", "not a list"),
        ("light/a/set", "null", "invalid_payload", "not null"),
        (
            "light/a/set",
            '{"brightness":"x"}',
            "invalid_value",
            "brightness: must be a whole number from 0 to 255",
        ),
        ("light/a/set", '{"state":"OFF","transition":NaN}', "invalid_value", "transition:"),
        ("light/a/set", '{"transition":NaN}', "invalid_value", "transition:"),
        ("light/a/set", '{"brightness":1e999}', "invalid_value", "brightness:"),
        ("light/a/set", "256", "invalid_value", "0 to 255"),
        ("light/a/set", {"brigthness": 1}, "invalid_value", "did you mean brightness?"),
        ("light/a/set", {"effect": "puls"}, "unknown_preset", "did you mean pulse?"),
        (
            "light/a/set",
            {"effect": {"rise": -1}},
            "invalid_value",
            "rise: must be a number from 0 to 3600",
        ),
        ("light/a/set", {"effect": {"rest": 1}}, "invalid_value", "never comes on"),
        ("light/rbg/set", "ON", "unknown_light", "did you mean rgb?"),
        ("light/a/set", b" " * (256 * 1024 + 1), "limit_exceeded", "256 KiB"),
        ("light/a/set", "[" * 9 + "]" * 9, "limit_exceeded", "limit of 8"),
        ("light/a/set", "[" * 100_000, "limit_exceeded", "limit of 8"),
        (f"alert/{'x' * 65}/set", "ON", "limit_exceeded", "64 characters"),
        ("alert/x/set", {"priority": 101}, "invalid_value", "priority:"),
        ("chip/panel/set", {"audio": True}, "invalid_value", "unknown key 'audio'"),
        ("chip/panle/set", {"dimmer": 1}, "unknown_chip", "did you mean panel?"),
        ("request/sett", {}, "unknown_request", "did you mean set?"),
        ("request/set", {"lights": {"a": "OFF", "b": "x"}}, "invalid_value", "b: state:"),
        ("request/delete_preset", {"name": "pulse"}, "read_only", "built in"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_refusal_says_why_and_changes_nothing(rig, topic, payload, code, says):
    rig.set("a", effect="pulse")
    rig.run(6)
    before = dict(rig.retained), rig.chip().registers()
    error = rig.send(topic, payload)
    assert error["code"] == code
    assert says in error["message"]
    rig.run(1)
    assert (rig.retained, rig.chip().registers()) == before
    rig.set("b", brightness=7)
    assert rig.shows("b") == 7


@pytest.mark.parametrize(
    ("op", "more"), [("alert", {"effect": "off"}), ("save_preset", {"rise": 1})]
)
def test_at_most_256(rig, op, more):
    for number in range(256):
        rig.deliver(f"request/{op}", {"name": f"n{number}", **more})
    rig.run(1)
    assert "at most 256" in rig.try_request(op, name="one_more", **more)["error"]["message"]
    assert rig.try_request(op, name="n0", **more)["ok"]


def test_errors_are_rate_limited(rig, caplog):
    for _ in range(1000):
        rig.deliver("light/a/set", "{")
    rig.run()
    assert (len(rig.heard("error")), len(caplog.records)) == (20, 1)


def test_a_users_text_cannot_forge_a_log_line(rig, caplog):
    rig.send("light/x\n\x1b[2J/set", "ON")
    assert caplog.records[0].getMessage().isprintable()


OPS = (
    "set alert dismiss save_preset delete_preset plan identify snapshot self_test registers "
    "simulate"
)
KEYS = (
    "id state brightness color effect breath transition flash lights light chip name cycles "
    "priority duration rise hold fall rest start end stagger engine dimmer audio audio_gain agc "
    "open short r g b w door status all"
)
WORDS = "ON off toggle pulse custom color_cycle hardware software rest red #fff door all panel eyes"
TOPICS = [
    *(f"light/{name}/{end}" for name in ("status", "all", "left") for end in ("set", "frame")),
    *("alert/x/set", "chip/eyes/set", "chip/panel/set"),
    *(f"request/{op}" for op in OPS.split()),
]
SCALARS = st.one_of(
    st.sampled_from([*WORDS.split(), None, True, False, 0, 1, 3, 255, 1e-9, 10**400, "\ud800"]),
    st.floats(),
    st.text(max_size=5),
)
JSON = st.recursive(
    SCALARS,
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.dictionaries(st.sampled_from(KEYS.split()), inner, max_size=3)
    ),
    max_leaves=8,
)
PAYLOADS = st.binary(max_size=20) | JSON.map(lambda value: json.dumps(value).encode())


@pytest.mark.parametrize("topic", TOPICS)
@settings(max_examples=12)
@given(payloads=st.lists(PAYLOADS, min_size=15, max_size=30))
def test_anything_on_any_topic(make_rig, topic, payloads):
    rig = make_rig(FIVE_CHIPS)
    for payload in payloads:
        error = rig.send(topic, payload)
        assert error is None or (error["message"].isprintable() and len(error["message"]) < 400)
        rig.run(0.06)
    json.dumps([rig.published, rig.bridge.content()], allow_nan=False)
    rig.request("dismiss", lights="all")
    rig.run(3)
    rig.set("first", brightness=7, effect="off")
    assert rig.shows("first") == 7


ANNOUNCED = st.recursive(
    SCALARS | st.sampled_from(["homeassistant/device/hall-x/config", "/config", "#", "light"]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(
                ["components", "platform", "discovery_topics", "lights", "chips", "instance", "+"]
            ),
            inner,
            max_size=3,
        )
    ),
    max_leaves=8,
)


@settings(max_examples=200)
@given(payload=st.binary(max_size=20) | ANNOUNCED.map(lambda value: json.dumps(value).encode()))
def test_anything_left_on_the_info_and_discovery_topics(rig, payload):
    outbox, text = rig.bridge.outbox, payload.decode(errors="replace")
    assert not instance_of(text) or "instance" in text
    for topic, removal in removals(
        rig.bridge.config.topics, dict.fromkeys(outbox.catalogue, text), outbox
    ):
        assert topic.isprintable()
        assert not {"+", "#"} & set(topic)
        assert removal or topic not in outbox.retained | outbox.catalogue
