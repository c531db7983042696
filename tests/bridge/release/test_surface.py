"""What programs and stored files rely on. Add to the files beside this one; never change them."""

import inspect
import json
import re
import shutil
from pathlib import Path

import pytest
import typer

import is31fl_bridge
from is31fl_bridge._cli.app import make_app
from is31fl_bridge._config.section import Section
from is31fl_bridge._service import saved_state
from tests.support.rig import BASE

HERE = Path(__file__).parent
CONFIG = (HERE / "first_release.yaml").read_text()


def commands():
    for name, command in typer.main.get_command(make_app()).commands.items():
        arguments = [each.name for each in command.params if each.param_type_name == "argument"]
        yield from (f"command {name} argument {n} {each}" for n, each in enumerate(arguments, 1))
        for option in command.params:
            yield from (f"command {name} {flag}" for flag in option.opts if flag.startswith("-"))
        yield f"command {name}"


def python_api():
    simulated = is31fl_bridge.SimulatedBus().add("IS31FL3733", 0x50)
    for member in ("light", "breathing", "registers", "open", "short", "answering", "power_cycle"):
        if hasattr(simulated, member):
            yield f"python simulated chip {member}"
    methods = {
        "SimulatedBus": ["add"],
        "ManualClock": ["monotonic", "sleep"],
        "Chip": ["set", "breathe", "self_test", "close"],
    }
    yield from (f"python {name}" for name in is31fl_bridge.__all__ if getattr(is31fl_bridge, name))
    yield f"python Faults {' '.join(is31fl_bridge.Faults._fields)}"
    for name, members in methods.items():
        for member in ("__init__", *members):
            parameters = inspect.signature(getattr(getattr(is31fl_bridge, name), member)).parameters
            yield f"python {name}.{member}"
            for at, each in enumerate(list(parameters.values())[1:], 1):
                place = at if each.kind <= each.POSITIONAL_OR_KEYWORD else "keyword"
                optional = "=" * (each.default is not each.empty)
                yield f"python {name}.{member} {place} {each.name}{optional}"


def keys(value, path=""):
    for key, each in value.items() if isinstance(value, dict) else ():
        yield f"{path}{key}"
        yield from keys(each, f"{path}{key}.")


def mqtt(rig):
    rig.set("status", effect={"rise": 0.42})
    rig.request("simulate", chip="panel", open=["SW1/CS1"])
    requests = {
        "set": {"lights": {"door": {"effect": "pulse"}}},
        "alert": {"name": "bell", "lights": "door"},
        "save_preset": {"name": "mine"},
        "delete_preset": {"name": "mine"},
        "dismiss": {"name": "other"},
        "plan": {"lights": "door"},
        "snapshot": {"lights": "door"},
        "registers": {"chip": "panel"},
        "self_test": {"chip": "panel"},
        "identify": {"light": "mail"},
        "save_zone": {"name": "mine", "leds": "door..mail"},
        "delete_zone": {"name": "mine"},
    }
    for op, fields in requests.items():
        rig.request(op, **fields)
    rig.send("light/nothing/set", "ON")
    rig.run(1)
    for topic, value in rig.published:
        yield f"topic {topic}"
        if topic.startswith(BASE):
            # Presets, lights and chips come in one shape each, so one of each is enough.
            for key in keys(value):
                if not re.search(
                    r"(presets|lights|chips)\.(?!(pulse|door|front|panel)\b)\w+\.|0x|SW", key
                ):
                    yield f"payload {topic.removeprefix(f'{BASE}/')} {key}"
        else:
            yield f"device {value['device']['identifiers'][0]}"
            yield from (
                f"unique_id {e['platform']} {e['unique_id']}" for e in value["components"].values()
            )


def surface(make_rig, monkeypatch):
    asked, node = set(), Section.node

    def noting(section, key):
        asked.add(f"config {section.title.partition(' ')[0] or 'top'} {key}")
        return node(section, key)

    monkeypatch.setattr(Section, "node", noting)
    return {*commands(), *python_api(), *mqtt(make_rig(CONFIG)), *asked}


def test_nothing_that_was_released_has_gone(make_rig, monkeypatch):
    pinned, present = (
        set((HERE / "surface.txt").read_text().splitlines()),
        surface(make_rig, monkeypatch),
    )
    assert sorted(pinned - present) == [], "this breaks programs that use it"
    assert sorted(present - pinned) == [], "add these lines to surface.txt"


def test_every_config_key_is_in_the_manual():
    manual = "".join(
        (HERE.parents[2] / f"docs/{page}.md").read_text() for page in ("configuration", "mqtt")
    )
    pinned = re.findall(r"(?m)^config \w+ (\w+)", (HERE / "surface.txt").read_text())
    assert {key for key in pinned if f"`{key}`" not in manual} == set()


@pytest.mark.parametrize("rebooted", [False, True])
def test_a_state_file_of_version_1_opens_whole(make_rig, monkeypatch, caplog, rebooted):
    saved = json.loads((HERE / "state_v1.json").read_text())
    monkeypatch.setattr(saved_state, "boot_id", lambda: "new" if rebooted else saved["boot_id"])
    rig = make_rig(CONFIG)
    rig.stop()
    shutil.copy(HERE / "state_v1.json", rig.folder / "state/hall.json")
    rig.start()

    assert caplog.records == []
    assert rig.get("info")["presets"]["calm"]["rise"] == 3.36
    assert rig.get("chip/eyes/state") == {
        "dimmer": 40,
        "audio": False,
        "audio_gain": 6,
        "agc": "slow",
    }
    status = rig.state("status")
    assert (status["brightness"], status["color"], status["effect"]) == (
        100,
        {"r": 255, "g": 165, "b": 0},
        "calm",
    )
    assert (rig.state("mail")["state"], rig.state("mail")["brightness"]) == ("OFF", 9)
    assert rig.state("left")["breath"]["stagger"] == 0.52
    assert (rig.state("door")["state"], rig.state("door")["effect"]) == (
        "ON",
        "off" if rebooted else "custom",
    )
    alerts = rig.get("alerts")
    assert list(alerts) == (["leak"] if rebooted else ["leak", "bell"])
    assert (alerts["leak"]["priority"], alerts["leak"]["lights"]) == (80, ["first"])


def test_the_librarys_later_methods_stay():
    for member, parameters in {"check": [], "reset": [], "configure": ["settings"]}.items():
        assert (
            list(inspect.signature(getattr(is31fl_bridge.Chip, member)).parameters)[1:]
            == parameters
        )
