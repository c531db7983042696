"""The examples of the manual, run as written."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from is31fl_bridge._chips.registry import MODELS
from is31fl_bridge._config import load_config
from is31fl_bridge._config.boards import load_shipped_boards as every_board
from is31fl_bridge._lights.model.presets import BUILT_IN
from tests.support.broker import find_program

ROOT = Path(__file__).parents[3]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
# These change the host or need a person. The tests of each command cover them.
NOT_RUN = re.compile(r"sudo|docker|pip install|scripts/|is31fl-bridge run")


def blocks(language, pages=PAGES):
    return [
        pytest.param(code, id=f"{page.stem}-{number}")
        for page in pages
        for number, code in enumerate(
            re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)
        )
        if not NOT_RUN.search(code)
    ]


CONFIGS = blocks("yaml", [ROOT / "docs/configuration.md", ROOT / "docs/chips.md"])
EXAMPLE = "chips:" + CONFIGS[0].values[0].partition("\nchips:")[2].replace("bus: 1", "bus: sim")


WALL = blocks("yaml", [ROOT / "docs/pictures.md"])[0].values[0].partition("\n")[2]


@pytest.fixture
def bridge(launch, broker, client, request):
    launch(broker.port, WALL if "[pictures-" in request.node.name else EXAMPLE)
    client.wait("status", "online")


@pytest.mark.parametrize("text", CONFIGS)
def test_config_examples(tmp_path, text):
    assert load_config(tmp_path / "is31fl.yaml", text).layout.leds


@pytest.mark.parametrize("code", blocks("python"))
def test_python_examples(code):
    assert "assert" in code
    exec(code, {})


@pytest.mark.parametrize("script", blocks("sh"))
def test_shell_examples(bridge, broker, client, tmp_path, script):
    real = f"{find_program('mosquitto_pub')} -h 127.0.0.1 -p {broker.port} -q 1"
    publish = f'mosquitto_pub() {{ {real} "$@"; }}'
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    subprocess.run(["sh", "-ec", f"{publish}\n{script}"], cwd=tmp_path, env=env, check=True)
    client.request("registers")
    assert client.heard("error") == []


def test_the_node_red_flow(bridge, client):
    (flow,) = blocks("json", [ROOT / "docs/breathing.md"])
    inject, out = json.loads(flow.values[0])
    assert inject["wires"] == [[out["id"]]]
    client.client.publish(out["topic"], inject["payload"])
    assert client.wait("alerts", bool)["doorbell"]["duration"] == 30


def test_the_payloads_in_the_reference_have_the_real_keys(make_rig):
    rig = make_rig(EXAMPLE)
    rig.set("status", effect="breathe")
    rig.alert("doorbell", lights="door")
    state, alerts, health, plan, snapshot, _, info = (
        json.loads(block.values[0]) for block in blocks("json", [ROOT / "docs/mqtt.md"])
    )
    for written, real in (
        (state, rig.state("status")),
        (alerts["doorbell"], rig.get("alerts")["doorbell"]),
        (health, rig.get("chip/panel/health")),
        (plan["chips"]["panel"], rig.request("plan")["chips"]["panel"]),
        (snapshot["leds"]["door"], rig.request("snapshot")["leds"]["door"]),
        (info, rig.get("info")),
        (info["lights"]["door"], rig.get("info")["lights"]["door"]),
    ):
        assert written.keys() == real.keys()


def test_the_table_of_presets():
    page = (ROOT / "docs/breathing.md").read_text()
    for name, breath in BUILT_IN.items():
        assert f"| `{name}` | {' | '.join(f'{each:g}' for each in breath.times)} |" in page


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text())
            assert anchor in [each.lower().replace(" ", "-") for each in headings]


def test_the_tables_of_boards_and_chips():
    page = (ROOT / "docs/chips.md").read_text()
    for name, board in every_board().items():
        address, zones = board.address or board.model.addresses[0], board.zones
        row = re.search(rf"\| `{name}` \| {board.model.short_name} \| 0x{address:02X} \|.*", page)
        assert re.findall(r"`(\w+)`", row[0])[1:] == [zone.id for zone in zones]
    assert all(re.search(rf"(?m)^\| (\w+, )?{model}\b", page) for model in MODELS)
