"""Keys and syntax from other tools' config files, and passwords that YAML misreads."""

import pytest

from tests.support.rig import one_chip

FILE = """\
id: hall
mqtt:
  username: leds
  {mqtt}
chips:
  panel:
    model: 3733
    bus: sim
    {chip}
{top}
"""


def config_text(mqtt="", chip="", top=""):
    return FILE.format(mqtt=mqtt, chip=chip, top=top)


@pytest.fixture
def check(cli, tmp_path):
    def run(text, *flags):
        (tmp_path / "is31fl.yaml").write_text(text)
        code, out, err = cli("check", *flags)
        return code, out + err

    return run


@pytest.mark.parametrize(
    ("password", "exit_code"),
    [("#hunter2", 2), ("&hunter2", 2), ("&hunter2 x", 0), ("x #hunter2", 0)],
)
def test_a_password_that_yaml_reads_as_its_own_syntax(check, load, password, exit_code):
    code, output = check(config_text(f"password: {password}"))
    assert (code, "hunter2" in output) == (exit_code, False)
    assert "is31fl.yaml:4: warning: mqtt: password:" in output
    assert "in quotes" in output
    assert load(config_text(f"password: {password}")).warnings  # The bridge still starts.


@pytest.mark.parametrize("line", ["password:", "password: # none yet", 'password: ""', "host: ~"])
def test_an_empty_value_is_not_set_and_says_so(check, line):
    code, output = check(config_text(line), "--quiet")
    assert (code, "this is empty, so it is not set" in output) == (0, True)


def test_a_value_that_looks_like_a_comment(check):
    assert "put the value in quotes" in check(config_text(top="name: #1 panel"))[1]
    assert "put the value in quotes" in check(config_text().replace("hall", "#1"))[1]
    assert check(config_text("password: x  # from the broker", top="name: Hall #1"), "-q") == (
        0,
        "",
    )


def test_secrets_on_any_value(load, tmp_path):
    (tmp_path / "secrets.yaml").write_text(
        "mqtt_password: '#abc'\nport: 1884\nother: !include x\nleds: {a: SW1/CS2}\n"
    )
    text = config_text(
        "password: !secret mqtt_password\n  port: !secret port", "leds: !secret leds"
    )
    config = load(text)
    assert (config.mqtt.password, config.mqtt.port) == ("#abc", 1884)
    assert config.layout.lights["a"].outputs == ("SW1/CS2",)


@pytest.mark.parametrize(
    ("secrets", "expected"),
    [
        (None, "secrets.yaml, which does not exist"),
        ("other: hunter2", "secrets.yaml has no line for mine"),
        ("mine: #hunter2", "as empty: put it in quotes"),
        ("mine: hunter2", "is31fl.yaml:4: mqtt: port: must be a whole number"),
        ("mine: [hunter2", "secrets.yaml:1: this is not valid YAML"),
        ("mine: a\n hunter2: b: c", "secrets.yaml:2: this is not valid YAML"),
        ("mine: !secret hunter2", "as empty"),
    ],
)
def test_a_problem_with_a_secret_never_shows_it(check, tmp_path, secrets, expected):
    if secrets:
        (tmp_path / "secrets.yaml").write_text(secrets)
    code, output = check(config_text("port: !secret mine"))
    assert (code, expected in output, "hunter2" in output) == (2, True, False), output


def test_a_variable_of_the_environment(load, problems, monkeypatch):
    assert "variable BROKER is not set" in problems(config_text("host: !env_var BROKER"))[0]
    assert load(config_text("host: !env_var BROKER pi.local")).mqtt.host == "pi.local"
    monkeypatch.setenv("BROKER", "nas")
    assert load(config_text("host: !env_var BROKER pi.local")).mqtt.host == "nas"


@pytest.mark.parametrize(
    "value", ["${MQTT_PASSWORD}", "$MQTT_PASSWORD", "'{{ pw }}'", "'!secret pw'"]
)
def test_a_placeholder_is_taken_as_written(check, load, value):
    code, output = check(config_text(f"password: {value}"))
    assert (code, "taken as written" in output, "IS31FL_MQTT_PASSWORD" in output) == (0, True, True)
    assert load(config_text(f"password: {value}")).mqtt.password == value.strip("'")


@pytest.mark.parametrize(
    ("where", "line", "hint"),
    [
        ("mqtt", "topic_prefix: leds", "did you mean base_topic?"),
        ("mqtt", "broker: pi", "did you mean host?"),
        ("mqtt", "user: me", "did you mean username?"),
        ("mqtt", "pass: hunter2", "did you mean password?"),
        ("mqtt", "pasword: hunter2", "did you mean password?"),
        ("mqtt", "Client-ID: x", "did you mean client_id?"),
        ("mqtt", "discovery: true", "discovery is always on"),
        ("mqtt", "ca: ca.crt", "belongs under `tls:`"),
        ("mqtt", "password_env: X", "use one of"),
        ("mqtt", "status_topic: x", "use one of"),
        ("chip", "i2c_address: 0x50", "did you mean address?"),
        ("chip", "max_current: 20", "`current` for one output,"),
        ("chip", "frequency: 400kHz", "a bus's clock"),
        ("chip", "type: rgb", "'type'"),
        ("chip", "pull: up", "use one of"),
        ("top", "host: pi", "belongs under `mqtt:`"),
        ("top", "presets: {x: {reset: 1}}", "use one of"),
    ],
)
def test_a_hint_never_points_at_another_meaning(problems, where, line, hint):
    (problem,) = problems(config_text(**{where: line}))
    assert hint in problem
    assert "hunter2" not in problem


def test_a_slash_that_is_removed_gets_a_warning(check, load):
    text = config_text("base_topic: /home/leds")
    assert load(text).base == "home/leds/hall"
    assert "a slash at either end is removed, so it is home/leds" in check(text)[1]


@pytest.mark.parametrize("model", ["IS31FL3743", "3732", "IS31FL3237", "IS32FL3733", "PCA9685"])
def test_another_real_chip_is_no_typo(problems, model):
    (problem,) = problems(f"id: x\n{one_chip(model)}")
    assert ("not supported" in problem, "did you mean" in problem) == (True, False)


@pytest.mark.parametrize("model", ["IS31LF3733", "IS31FL3373", "1S31FL3733"])
def test_a_mistyped_chip(problems, model):
    assert "did you mean IS31FL3733?" in problems(f"id: x\n{one_chip(model)}")[0]


def test_times_take_units(load):
    top = "self_test_interval: 12h\npresets: {slow: {rise: 500ms, rest: {seconds: 2}}}"
    config = load(config_text("keepalive: 1min\n  version: 3.1.1", top=top))
    assert (config.self_test_interval, config.mqtt.keepalive) == (43_200, 60)
    assert config.presets["slow"].times == (0.5, 0, 0.5, 2)
