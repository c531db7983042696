"""What hassfest checks on GitHub, as far as it can be checked without it."""

import json
import re
from pathlib import Path

import yaml
from homeassistant import const
from homeassistant.helpers import selector

from custom_components.is31fl.issues import PROBLEM_CODES

ROOT = Path(__file__).parents[2]
COMPONENT = ROOT / "custom_components/is31fl"
MANIFEST = json.loads((COMPONENT / "manifest.json").read_text())
TEXTS = json.loads((COMPONENT / "translations/en.json").read_text())
ICONS = json.loads((COMPONENT / "icons.json").read_text())
SOURCES = {
    path.relative_to(COMPONENT).as_posix(): path.read_text() for path in COMPONENT.rglob("*.py")
}
ALL_SOURCE = "".join(SOURCES.values())


def flatten(fields):
    """Return an action's fields, including those in its sections."""
    return {
        key: value
        for name, field in fields.items()
        for key, value in field.get("fields", {name: field}).items()
    }


def test_the_manifest_is_ordered_and_has_the_bridges_version():
    assert list(MANIFEST) == ["domain", "name", *sorted(MANIFEST.keys() - {"domain", "name"})]
    assert f'"{MANIFEST["version"]}"' in (ROOT / "bridge/is31fl_bridge/_version.py").read_text()


def test_every_imported_integration_is_declared():
    imported = set(re.findall(r"homeassistant\.components\.(\w+)", ALL_SOURCE))
    for names in re.findall(r"from homeassistant\.components import (.*)", ALL_SOURCE):
        imported.update(names.split(", "))
    assert imported - {"light", "repairs", "sensor"} == set(MANIFEST["dependencies"])
    assert "is31fl_bridge import" not in ALL_SOURCE


def test_hacs_admits_this_home_assistant():
    oldest = json.loads((ROOT / "hacs.json").read_text())["homeassistant"]
    assert tuple(map(int, oldest.split(".")[:2])) <= (const.MAJOR_VERSION, const.MINOR_VERSION)


async def test_every_action_field_has_a_selector_and_a_text(entry, hass):
    described = yaml.safe_load((COMPONENT / "services.yaml").read_text())
    actions = hass.services.async_services_for_domain("is31fl")
    assert actions.keys() == TEXTS["services"].keys() == ICONS["services"].keys()
    for name, action in actions.items():
        fields = flatten(described[name]["fields"])
        accepted = set(map(str, action.schema.schema))
        if "target" in described[name]:
            selector.TargetSelector.CONFIG_SCHEMA(described[name]["target"])
            accepted = {key for key in accepted if not key.endswith("_id")} - {"exclude"}
        assert fields.keys() == accepted == TEXTS["services"][name]["fields"].keys()
        for field in fields.values():
            selector.validate_selector(field["selector"])


def test_every_key_in_the_source_has_a_text():
    raised = set(re.findall(r'(?:build_validation_error|build_error)\(\s*"(\w+)"', ALL_SOURCE))
    assert {"offline", "no_bridge"} <= raised <= TEXTS["exceptions"].keys()
    flows = {
        "config_flow.py": TEXTS["config"],
        "flows/indicator_flow.py": TEXTS["config_subentries"]["indicator"],
        "flows/preset_flow.py": TEXTS["options"],
    }
    for file, texts in flows.items():
        source = (
            SOURCES[file]
            + SOURCES["flows/condition_fields.py"]
            + SOURCES["flows/display_fields.py"]
        )
        assert set(re.findall(r'reason="(\w+)"', source)) <= texts["abort"].keys()
        assert set(re.findall(r'step_id="(\w+)"', source)) <= texts["step"].keys()
        assert all(f'"{error}"' in source for error in texts["error"])
    assert not re.search(r"https?://|<\w+>", json.dumps(TEXTS))


def test_the_quality_scale_answers_every_rule():
    reference = Path(const.__file__).parent / "components/airgradient/quality_scale.yaml"
    rules = yaml.safe_load((COMPONENT / "quality_scale.yaml").read_text())["rules"]
    assert yaml.safe_load(reference.read_text())["rules"].keys() <= rules.keys()


def test_every_common_key_and_every_problem_has_a_text():
    scripts = "".join(path.read_text() for path in COMPONENT.glob("frontend/*.js"))
    in_python = re.findall(r'translate\(\s*[\w.]+,\s*"(\w+)"', ALL_SOURCE)
    assert "all_leds" in in_python
    used = in_python + re.findall(r'"(card_\w+)"', scripts)
    assert len(used) > 20
    assert set(used) <= TEXTS["common"].keys()
    table = (ROOT / "docs/mqtt.md").read_text().partition("## Problems")[2].partition("\n## ")[0]
    codes = re.findall(r"`(\w+)`", " ".join(re.findall(r"(?m)^\| (`.*?) \|", table)))
    assert set(codes) - {"code", "chip_offline", "led_open", "led_short"} == set(PROBLEM_CODES)
    assert set(PROBLEM_CODES) <= TEXTS["issues"].keys()
