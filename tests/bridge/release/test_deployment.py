"""The packages, the systemd unit, and the container's start against a mock Supervisor."""

import json
import os
import re
import shutil
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from ruamel.yaml import YAML
from uv import find_uv_bin

from is31fl_bridge import __version__
from tests.support.broker import Broker, find_program, login_settings, wait_until
from tests.support.live import Observer
from tests.support.rig import write_config

ROOT = Path(__file__).parents[3]
BRIDGE = ROOT / "bridge"


def run(*command, **options):
    return subprocess.check_output(command, text=True, stderr=subprocess.STDOUT, **options)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_runs_outside_the_checkout(tmp_path, source):
    copy, uv = tmp_path / "copy", find_uv_bin()
    shutil.copytree(BRIDGE, copy / "bridge", ignore=shutil.ignore_patterns("*.egg-info", "*.pyc"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    if source == "wheel":
        run(uv, "build", "-q", "--python", sys.executable, "-o", tmp_path / "dist", copy)
        requirement = next((tmp_path / "dist").glob("*.whl"))
    else:
        author = ("-c", "user.name=test", "-c", "user.email=test@example.org")
        for step in (["init"], ["add", "."], [*author, "commit", "-m", "copy"]):
            run("git", *step, cwd=copy)
        requirement = f"git+{copy.as_uri()}"
    run(uv, "venv", "-q", "--python", sys.executable, tmp_path / "venv")
    run(uv, "pip", "install", "-q", "--python", tmp_path / "venv", requirement)
    shutil.rmtree(copy)

    program = tmp_path / "venv/bin/is31fl-bridge"
    run(program, "init", "--board", "cyberathena", "--bus", "sim", "--offline", "-y", cwd=tmp_path)
    assert "2 LEDs" in run(program, "check", cwd=tmp_path)
    with Broker(tmp_path) as broker, Observer(broker.port) as client:
        write_config(
            tmp_path, "chips: {eyes: {board: adafruit_rgb_matrix_13x9, bus: sim}}", broker.port
        )
        with subprocess.Popen([program, "run"], cwd=tmp_path) as bridge:
            try:
                client.wait("status", "online")
                assert "#0000ff" in run(program, "set", "eyes", "--color", "blue", cwd=tmp_path)
                for picture in (("--text", "Tür"), ("--icon", "bell")):  # both are data files
                    run(program, "alert", "picture", *picture, cwd=tmp_path)
            finally:
                bridge.terminate()
    with pytest.raises(subprocess.CalledProcessError) as failed:
        run(program, "demo", "--port", "0")
    assert "install the `demo` extra" in failed.value.output


def test_the_unit_passes_systemds_own_checks(tmp_path):
    unit = tmp_path / "is31fl-bridge.service"
    written = (BRIDGE / "deploy" / unit.name).read_text()
    unit.write_text(
        written.replace("/opt/is31fl-bridge", sys.prefix).replace("/bin/kill", shutil.which("true"))
    )
    analyze = find_program("systemd-analyze")
    assert unit.name not in run(analyze, "verify", unit)
    assert "OK" in run(analyze, "security", "--offline=true", unit).splitlines()[-1]


def test_the_app_is_described_as_the_supervisor_wants():
    app = YAML().load(BRIDGE / "config.yaml")
    assert {"name", "slug", "description", "arch"} <= app.keys()
    assert (app["version"], app["services"]) == (__version__, ["mqtt:need"])
    compose = YAML().load(BRIDGE / "deploy/compose.yaml")["services"]["is31fl-bridge"]
    assert (BRIDGE / "deploy" / compose["build"] / "Dockerfile").exists()
    # The Supervisor takes every file of this name for an app.
    named = (path for top in ROOT.glob("[!.]*") for path in top.rglob("config.*"))
    assert [p for p in named if p.suffix in (".yaml", ".yml", ".json")] == [BRIDGE / "config.yaml"]


@pytest.fixture
def container(tmp_path, cleanup):
    """Starts the image's entry point, with what its Dockerfile copies and sets, under a folder."""
    root, env, workdir = tmp_path / "image", {}, None
    for line in (BRIDGE / "Dockerfile").read_text().splitlines():
        match line.split():
            case ["WORKDIR", folder]:
                workdir = root / folder[1:]
            case ["COPY", source, target]:
                target = root / target[1:] if target[0] == "/" else workdir / source
                target.parent.mkdir(parents=True, exist_ok=True)
                (shutil.copytree if (BRIDGE / source).is_dir() else shutil.copy)(
                    BRIDGE / source, target
                )
            case ["ENV", setting]:
                name, value = setting.split("=")
                env[name] = f"{root}{value}"
            case ["ENTRYPOINT", command]:
                program = f"{root}{json.loads(command)[0]}"
    (root / "config").mkdir()
    env["PATH"] = f"{Path(sys.executable).parent}:{os.environ['PATH']}"

    def start(**more):
        log = cleanup.enter_context((root / "log").open("w"))
        process = subprocess.Popen([program], cwd=workdir, env=env | more, stdout=log, stderr=log)
        cleanup.enter_context(process)
        cleanup.callback(process.kill)
        return process

    return root, start


@pytest.fixture
def supervisor(cleanup):
    """Gives the variables that lead to it, for an offer of a broker."""

    def start(offer):
        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                asked = (self.path, self.headers["Authorization"])
                self.send_response(
                    200 if offer and asked == ("/services/mqtt", "Bearer t0ken") else 400
                )
                self.end_headers()
                self.wfile.write(json.dumps({"result": "ok", "data": offer}).encode())

        server = cleanup.enter_context(HTTPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=server.serve_forever, daemon=True).start()
        cleanup.callback(server.shutdown)
        return {
            "SUPERVISOR_API": f"http://127.0.0.1:{server.server_port}",
            "SUPERVISOR_TOKEN": "t0ken",
        }

    return start


def test_the_app_takes_its_broker_from_the_supervisor(container, supervisor, cleanup, tmp_path):
    broker = cleanup.enter_context(Broker(tmp_path, login_settings(tmp_path, "addons", "s3cret")))
    offer = {"host": "127.0.0.1", "port": broker.port, "username": "addons", "password": "s3cret"}
    root, start = container
    app = start(**supervisor(offer | {"ssl": False}))
    with Observer(
        broker.port, "is31fl/leds", prepare=lambda c: c.username_pw_set("addons", "s3cret")
    ) as client:
        client.wait("status", "online")
        client.request("set", lights={"panel": "ON"})
    app.terminate()
    assert app.wait(20) == 0
    assert (root / "data/leds.json").exists()
    kept = (root / "log").read_text() + (root / "config/is31fl.yaml").read_text()
    assert "simulated chip" in kept
    assert not re.search("s3cret|t0ken", kept)


def test_the_app_says_when_there_is_no_broker(container, supervisor):
    root, start = container
    assert start(**supervisor(None)).wait(20) == 2
    assert "start the Mosquitto app" in (root / "log").read_text()


@pytest.mark.parametrize("supervised", [True, False])
def test_a_broker_in_the_file_is_used(container, supervisor, broker, supervised):
    root, start = container
    write_config(root / "config", "chips: {bar: {model: 3235A, bus: sim}}", broker.port)
    start(**supervisor(None) if supervised else {})
    assert wait_until(lambda: "online at" in (root / "log").read_text())
