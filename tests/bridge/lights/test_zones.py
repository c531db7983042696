"""Ranges, names for generated LEDs, and saved zones."""

import pytest

from is31fl_bridge import InputError
from is31fl_bridge._util.errors import ConfigError
from tests.support.rig import one_chip

GRID = "grid: {columns: 8, rows: 6, output: SW1/CS1}"
SQUARE = ["chip_r1_c2", "chip_r1_c3", "chip_r2_c2", "chip_r2_c3"]


@pytest.fixture
def rig(make_rig):
    return make_rig(one_chip("3733", GRID))


def members(rig, zone):
    return rig.get("info")["lights"].get(zone, {}).get("leds")


def lit(rig):
    return [led.id for led in rig.bridge.compositor.layout.leds if rig.shows(led.id)]


@pytest.mark.parametrize("written", ["chip_r1_c2..chip_r2_c3", "chip_r2_c2 .. chip_r1_c3"])
def test_a_range_works_wherever_leds_are_listed(make_rig, written):
    rig = make_rig(one_chip("3733", GRID) + f"zones: {{square: [{written}]}}")
    assert members(rig, "square") == SQUARE == list(rig.request("snapshot", lights=written)["leds"])
    rig.request("set", lights={written: "ON"})
    assert lit(rig) == SQUARE
    rig.set(written, "OFF")
    rig.alert("x", effect="off", lights="chip_r1_c1..chip_r2_c3")
    rig.request("dismiss", lights="chip_r1_c1..chip_r6_c1")
    assert lit(rig) == SQUARE


def test_a_name_with_two_dots_is_still_that_name(make_rig):
    rig = make_rig(one_chip("3733", GRID) + "zones: {a..b: [chip_r1_c1], both: [a..b]}")
    assert rig.request("alert", name="x", lights="a..b")["lights"] == ["a_b"]
    assert members(rig, "both") == ["chip_r1_c1"]


def test_ranges_have_a_limit(rig):
    with pytest.raises(InputError, match="at most 256 ranges"):
        rig.bridge.compositor.layout.read_lights(["chip_r1_c1..chip_r2_c2"] * 257)


@pytest.mark.parametrize(("keys", "led"), [([GRID], "chip_r1_c2"), ([], "chip_sw1_cs2")])
def test_naming_a_generated_led_keeps_its_id_and_enables_it(make_rig, keys, led):
    rig = make_rig(one_chip("3733", *keys, f"leds: {{{led}: {{name: Door, tint: red}}}}"))
    entities = rig.retained["homeassistant/device/hall-chip/config"]["components"].values()
    enabled = [
        e for e in entities if e["platform"] == "light" and e.get("enabled_by_default", True)
    ]
    assert [(e["unique_id"], e["name"]) for e in enabled] == [
        ("hall-chip", None),
        (f"hall-{led}", "Door"),
    ]
    light = rig.get("info")["lights"][led]
    assert (light["outputs"], light["position"], members(rig, "chip")[1]) == (
        {"single": "SW1/CS2"},
        [1, 0],
        led,
    )


@pytest.mark.parametrize(
    ("more", "says"),
    [
        ("    leds: {chip_r1_c9: {name: Door}}", "to name a generated LED, give its id"),
        (
            "    leds: {chip_r1_c1: {name: Door}, bell: SW1/CS1}",
            "another LED has taken its outputs",
        ),
        ("zones: {top: chip_r1_c1..chip_r1_c9}", "unknown light 'chip_r1_c9'"),
    ],
)
def test_a_mistake_in_the_config(make_rig, more, says):
    with pytest.raises(ConfigError) as raised:
        make_rig(one_chip("3733", GRID) + more)
    (problem,) = raised.value.problems
    assert says in problem


def test_a_saved_zone_is_a_light_at_once_and_after_a_crash(rig):
    rig.set("chip_r1_c2", "ON")
    answer = rig.request("save_zone", name="Küche oben", leds=["chip_r1_c2..chip_r2_c3"])
    assert (answer, rig.state("kuche_oben")["state"]) == (
        {"name": "kuche_oben", "leds": SQUARE},
        "ON",
    )
    for _ in range(2):
        entity = rig.retained["homeassistant/device/hall/config"]["components"]["hall-kuche_oben"]
        rig.set("kuche_oben", "ON")
        assert (entity["name"], lit(rig)) == ("Küche oben", SQUARE)
        rig.retained.clear()
        rig.start()


def test_alerts_follow_a_zone_that_changes_and_keep_the_leds_of_one_that_goes(rig):
    rig.request("save_zone", name="z", leds=SQUARE[:1])
    rig.alert("x", lights="z", effect="off")
    rig.request("save_zone", name="z", leds=SQUARE[1:])
    assert lit(rig) == SQUARE[1:]
    rig.request("delete_zone", name="z")
    assert (lit(rig), rig.get("alerts")["x"]["lights"], members(rig, "z")) == (
        SQUARE[1:],
        SQUARE[1:],
        None,
    )
    assert rig.send("light/z/set", "ON")["code"] == "unknown_light"


def test_a_zone_waits_for_leds_that_leave_the_config_and_yields_to_its_names(rig):
    rig.request("save_zone", name="z", leds=["chip_r1_c1", "chip_r6_c8"])
    rig.reload(one_chip("3733", "grid: {columns: 2, output: SW1/CS1}"))
    assert members(rig, "z") == ["chip_r1_c1"]
    rig.reload(one_chip("3733", "leds: {a: SW1/CS1, z: SW1/CS2}"))
    assert rig.get("info")["lights"]["z"]["kind"] == "led"
    rig.reload(one_chip("3733", GRID))
    assert members(rig, "z") == ["chip_r1_c1", "chip_r6_c8"]


@pytest.mark.parametrize(
    ("op", "fields", "code"),
    [
        ("save_zone", {"name": "chip", "leds": SQUARE}, "read_only"),
        ("save_zone", {"name": "all", "leds": SQUARE}, "read_only"),
        ("save_zone", {"name": "z", "leds": []}, "invalid_value"),
        ("save_zone", {"name": "z"}, "invalid_value"),
        ("save_zone", {"name": "z", "leds": ["nothing"]}, "unknown_light"),
        ("save_zone", {"name": "z", "leds": SQUARE, "area": "Hall"}, "invalid_value"),
        ("delete_zone", {"name": "chip"}, "read_only"),
        ("delete_zone", {"name": "z"}, "unknown_light"),
    ],
)
def test_a_refused_request_changes_nothing(rig, op, fields, code):
    before = rig.get("info")
    assert (rig.try_request(op, **fields)["error"]["code"], rig.get("info")) == (code, before)


def test_saved_zones_have_a_limit(rig):
    for number in range(256):
        rig.deliver("request/save_zone", {"name": f"z{number}", "leds": SQUARE})
    assert (
        rig.try_request("save_zone", name="more", leds=SQUARE)["error"]["code"] == "limit_exceeded"
    )
    assert rig.try_request("save_zone", name="z0", leds=SQUARE[0])["ok"]
