import json

import pytest

from is31fl_bridge import Chip, ManualClock, SimulatedBus
from is31fl_bridge._chips.registry import MODELS
from is31fl_bridge._config import load_config
from is31fl_bridge._setup import direct
from is31fl_bridge._sim.dialects import DIALECTS, apply_dialect
from tests.support import simulated_user
from tests.support.memories import MEMORIES
from tests.support.rig import FIVE_CHIPS, one_chip, with_dialect, write_config

LOCK = {"lock_reads_back", "only_a_reset_closes_lock"}
DIFFERENCES = {
    "wild_clock": {"engine_clock"},
    "no_engine": {
        "finish_flag",
        "engine_breathes",
        "pwm_does_not_scale_breath",
        "dot_joins_running_slot",
    },
    "pwm_scales_breath": {"pwm_does_not_scale_breath"},
    "slots_restart_alone": {"restart_takes_all_slots"},
    "modes_wait_for_restart": {"dot_joins_running_slot"},
    "no_finish_flag": {"finish_flag"},
    "lock_reads_closed": LOCK,
    "lock_reads_open": {"select_closes_lock", "only_a_reset_closes_lock"},
    "traffic_closes_lock": {"lock_outlives_writes", "only_a_reset_closes_lock"},
    "much_traffic_closes_lock": {"lock_outlives_writes", "only_a_reset_closes_lock"},
    "lock_closes_at_once": {"lock_stays_open"},
    "lock_closes_in_a_second": {"lock_stays_open"},
    "lock_closes_in_seconds": {"lock_stays_open"},
    "unused_read_ff": {"unlike_a_memory"},
    "reads_do_not_increment": {"reads_increment"},
    "refuses_fault_read": {"faults_can_be_read"},
    "faults_read_ff": {"faults_can_be_read"},
    "refuses_gaps": {"every_transfer_is_answered"},
    "answers_reads": {"unlike_a_memory"},
    "functions_read_zero": {"functions_read_back"},
    "frames_do_not_fade": {"engine_clock", "engine_breathes"},
    "other_identity": {"identity"},
    "groups_restart_alone": {"update_restarts_every_group"},
}


@pytest.fixture
def bus(monkeypatch):
    bus = SimulatedBus(0, ManualClock())
    monkeypatch.setattr(direct, "open_bus", lambda _: bus)
    return bus


def results(outcome, chip="chip"):
    return {
        each["name"]: each["result"] for each in json.loads(outcome.out)["chips"][chip]["checks"]
    }


@pytest.mark.parametrize(
    ("model", "dialect"),
    [
        *((model, None) for model in MODELS),
        *((dialect.models[0], name) for name, dialect in DIALECTS.items()),
        *(("IS31FL3196A", name) for name in ("wild_clock", "slow_clock", "fast_clock")),
    ],
)
def test_it_finds_just_what_differs(tmp_path, model, dialect):
    pins = ["intb: GPIO17"] * ("intb" in MODELS[model].pins)
    config = load_config(write_config(tmp_path, one_chip(model, *pins)))
    found = simulated_user.verify(config, dialect, lambda chip: chip.open.add("SW3/CS3"))
    assert {name for name, each in found.items() if each == "differs"} == DIFFERENCES.get(
        dialect, set()
    )
    assert "holds" in found.values()


def test_json_asks_nothing_and_lights_nothing(bus, cli, tmp_path):
    write_config(tmp_path, FIVE_CHIPS)
    bus.on_message = lambda _: seen.extend(
        v for c in bus.chips.values() for v in c.light().values()
    )
    seen = []
    outcome = cli("verify", "--json")
    chips = json.loads(outcome.out)["chips"]
    assert (outcome.code, list(chips)) == (0, ["panel", "keys", "grid", "eyes", "bar"])
    assert chips["eyes"]["model"] == "IS31FL3196A"
    assert {tuple(check) for chip in chips.values() for check in chip["checks"]} == {
        ("name", "result", "detail")
    }
    assert results(outcome, "panel")["engine_clock"] == "holds"
    assert results(outcome, "panel")["engine_breathes"] == "not_tried"
    assert max(seen) < 0.003  # the self-test
    assert not any(map(any, bus.chips[0x50].registers().values()))


@pytest.mark.parametrize("dialect", [None, "traffic_closes_lock", "lock_reads_closed"])
def test_it_puts_back_what_the_bridge_left(make_rig, cli, monkeypatch, dialect):
    rig = make_rig(FIVE_CHIPS, with_dialect(dialect))
    rig.set("all", brightness=40)
    rig.stop()
    (bus,) = rig.buses.values()
    before = [chip.light() for chip in bus.chips.values()]
    monkeypatch.setattr(direct, "open_bus", lambda _: bus)
    code, out, _ = cli("verify", "-c", rig.folder / "is31fl.yaml", typed="y\n" * 5 + "\n" * 40)
    assert (code, "Is the LED at SW1/CS1 lit" in out, "no answer was given" in out) == (
        bool(dialect),
        True,
        True,
    )
    assert [chip.light() for chip in bus.chips.values()] == before


@pytest.mark.parametrize("lock_reads", [None, 0x00])
def test_what_it_cannot_put_back_it_does_not_touch(bus, cli, tmp_path, lock_reads):
    write_config(tmp_path, one_chip(3733))
    simulated = bus.add("IS31FL3733", 0x50)
    simulated.lock_reads = lock_reads
    chip = Chip("3733", bus, 0x50)
    chip.set({"SW1/CS1": 51})
    before = simulated.registers()
    found = results(cli("verify", "--json"))
    assert (found["select_closes_lock"], found["engine"]) == ("holds", "not_tried")
    assert simulated.registers() == before


@pytest.mark.parametrize("kind", MEMORIES)
def test_a_memory_differs_and_is_left_alone(bus, cli, tmp_path, kind):
    write_config(tmp_path, one_chip(3733))
    memory = MEMORIES[kind](bus.clock)
    bus.chips[0x50] = memory
    outcome = cli("verify", "--json")
    assert (outcome.code, results(outcome)["unlike_a_memory"]) == (1, "differs")
    assert memory.is_unchanged()


@pytest.mark.parametrize(("model", "address"), [("IS31FL3733", 0x50), ("IS31FL3235A", 0x3C)])
def test_a_chip_that_does_not_answer(bus, cli, tmp_path, model, address):
    write_config(tmp_path, one_chip(model))
    bus.add(model, address).answering = False
    outcome = cli("verify", "--json")
    assert (outcome.code, results(outcome)["answers"]) == (1, "differs")


def test_the_report_has_the_owners_answers(bus, cli, tmp_path):
    write_config(tmp_path, one_chip(3733))
    apply_dialect(bus.add("IS31FL3733", 0x50), DIALECTS["slow_clock"])
    code, out, _ = cli("verify", "chip", "--report", "r.json", typed="maybe\nn\n")
    checks = json.loads((tmp_path / "r.json").read_text())["chips"]["chip"]["checks"]
    assert [each["name"] for each in checks if each["result"] == "differs"] == [
        "first_output_lights_alone"
    ]
    assert (code, "Found 1 difference" in out) == (1, True)
    assert "did you mean chip" in cli("verify", "chap").err
