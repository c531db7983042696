import json
import stat

import pytest
from hypothesis import given
from hypothesis import strategies as st

from is31fl_bridge._config import MqttConfig, load_config
from is31fl_bridge._config.boards import load_shipped_boards
from is31fl_bridge._setup.initial_config import InitialChip, format_initial_config
from is31fl_bridge._setup.pattern import distinct_mountings
from tests.support.broker import Broker, login_settings
from tests.support.live import BridgeProcess
from tests.support.terminal import Terminal

FLAGS = ("--model", "3235a", "--bus", "sim", "--offline")


def test_questions_on_a_terminal_until_the_login_works(tmp_path, cleanup, cli):
    password = 'a "#: b'
    broker = cleanup.enter_context(Broker(tmp_path, login_settings(tmp_path, "leds", password)))
    with Terminal("init", "--bus", "sim", cwd=tmp_path) as terminal:
        terminal.answer("Name of this bridge", "Küche oben")
        terminal.answer("Chip model, or board", "robomaster")
        terminal.answer("did you mean robomaster_tt?", "robomaster_tt")
        terminal.answer("Address [0x50]", "")
        for attempt in ("wrong", password):
            terminal.answer("MQTT broker", "127.0.0.1")
            terminal.answer("Port", broker.port)
            terminal.answer("User name", "leds")
            terminal.answer("Password", attempt)
            if attempt == "wrong":
                terminal.answer("Enter the broker again?", "y")
        terminal.answer("Light a pattern", "")
        terminal.answer("Do you see this", "")
        assert terminal.wait() == 0
    assert "accepts the login" in terminal.output
    assert password not in terminal.output
    path = tmp_path / "is31fl.yaml"
    config = load_config(path)
    assert (config.id, config.mqtt.password, len(config.layout.leds)) == (
        "kuche_oben",
        password,
        64,
    )
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    assert cli("check").out.endswith("The config file is valid.\n")


def test_flags_need_no_answers_and_keep_the_password_out(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("IS31FL_MQTT_PASSWORD", "hunter2")
    assert cli("init", *FLAGS, "--id", "hall", "--username", "leds", "--tls").code == 0
    assert "hunter2" not in (tmp_path / "is31fl.yaml").read_text()
    assert "hall at localhost:8883 with TLS and a login" in cli("check").out


def test_it_never_overwrites_unasked(cli, tmp_path):
    path = tmp_path / "is31fl.yaml"
    path.write_text("mine")
    assert cli("init", *FLAGS, "--yes").code == cli("init", typed="n\n").code == 2
    assert path.read_text() == "mine"
    assert cli("init", "--offline", typed="y\nHall\nsim\n3733\n").code == 0
    assert cli("init", *FLAGS, "--force").code == 0
    assert "IS31FL3235A" in path.read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--yes", "--model is missing"),
        ("--model 3733 --address 50", "did you mean 0x50?"),
        ("--model 3733 --bus one", "--bus: must be a number"),
        ("--model 3196A --board rgb_reference", "the board is for an IS31FL3733"),
        ("--model 3733 --ca nowhere.crt", "cannot read"),
    ],
)
def test_a_wrong_flag_writes_nothing(cli, tmp_path, arguments, message):
    code, _, err = cli("init", "--offline", *arguments.split())
    assert (code, message in err) == (2, True)
    assert not (tmp_path / "is31fl.yaml").exists()


@given(st.text(st.characters(exclude_characters="\0", exclude_categories=["Cs"]), min_size=1))
def test_any_password_is_written_as_it_is(tmp_path, password):
    path = tmp_path / "any.yaml"
    mqtt = MqttConfig(username="leds", password=password)
    chip = InitialChip(model="IS31FL3733", bus="1", address=0x50)
    path.write_text(format_initial_config("x", "x", chip, mqtt))
    assert load_config(path).mqtt.password == password


@pytest.mark.parametrize("board", load_shipped_boards())
def test_a_boards_pattern_differs_in_every_mounting(tmp_path, board):
    text = f"id: x\nchips: {{c: {{board: {board}, bus: sim}}}}"
    chip = load_config(tmp_path / "x.yaml", text).layout.chips["c"]
    in_one_line = len({(led.drawn_at or led.position)[1] for led in chip.leds}) == 1
    assert len(distinct_mountings(chip)) == (4 if in_one_line else 8)


def test_a_simulated_led_shim_reaches_its_first_alert(cli, broker, client, cleanup, tmp_path):
    typed = f"Hall\nsim\npimoroni_led_shim\n\n127.0.0.1\n{broker.port}\n\n\n\n"
    code, out, _ = cli("init", typed=typed)
    assert (code, "Address [0x75]" in out) == (0, True)
    cleanup.enter_context(BridgeProcess(tmp_path / "is31fl.yaml"))
    client.wait("chip/panel/status", "online")
    hint = next(line for line in out.splitlines() if " alert " in line)
    assert cli(*hint.partition("#")[0].split()[1:]).code == 0
    assert len(client.simulated("panel")["breathing"]) == 84


def test_boards_lists_them_all(cli):
    listed = json.loads(cli("boards", "--json").out)["boards"]
    assert listed["pimoroni_scroll_phat_hd"]["layout"] == "17 x 7"
    assert [line.split()[0] for line in cli("boards").out.splitlines()[1:-2]] == list(listed)
