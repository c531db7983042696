"""Every check of the project. `scripts/test` runs them, and `scripts/test --list` names them."""

import os
import sys
from pathlib import Path

import nox

sys.path.insert(0, str(Path(__file__).parent))

from scripts.toolchain.changed import bridge_tests, changed_files, component_tests
from scripts.toolchain.environments import Environment
from scripts.toolchain.guest import run_in_guest
from scripts.toolchain.integrations import requirements_of
from scripts.toolchain.programs import require_node_package, require_program

nox.options.default_venv_backend = "none"

OLDEST_PYTHON = "3.11"
# Its TLS defaults are stricter than those of earlier versions.
STRICT_TLS_PYTHON = "3.13"

# The test plugin pins Home Assistant: these give 2025.4.4 and 2026.10.4.
PLUGIN = "pytest-homeassistant-custom-component"
HOME_ASSISTANTS = {
    "oldest": ("3.13", f"{PLUGIN}==0.13.236"),
    "newest": ("3.14.2", f"{PLUGIN}==0.13.375"),
}
# The newest release, which the plugin lags behind.
LIVE_HOME_ASSISTANT = ("3.14.2", "homeassistant==2026.12.2")

# What a live Home Assistant loads, or imports, even with no default_config.
LIVE_INTEGRATIONS = (
    *("analytics", "assist_pipeline", "backup", "camera", "conversation", "ffmpeg", "frontend"),
    *(
        "hassio",
        "infrared",
        "marketplace",
        "mqtt",
        "network",
        "radio_frequency",
        "recorder",
        "stream",
        "tts",
    ),
)

COMPONENT = "custom_components/is31fl"


@nox.session
def lint(session: nox.Session) -> None:
    """Style and the direction of imports."""
    environment = _bridge(session)
    environment.run("ruff", "check")
    environment.run("ruff", "format", "--check")
    environment.run("lint-imports")


@nox.session
def types(session: nox.Session) -> None:
    """Strict mypy on the bridge and on the component."""
    _bridge(session).run("mypy")
    # Newer releases replace voluptuous at run time, which a type checker cannot follow.
    environment = _home_assistant(session, "oldest")
    environment.install("mypy")
    environment.run("mypy", "--cache-dir=.mypy_cache/component", "-p", COMPONENT.replace("/", "."))


@nox.session
def bridge(session: nox.Session) -> None:
    """The bridge's tests, on the oldest Python that it supports."""
    _test_bridge(session, *(session.posargs or ["-n2"]))


@nox.session(default=False)
def changed(session: nox.Session) -> None:
    """Lint, the bridge's types, and the quicker tests of what has changed since a commit."""
    files = changed_files(next(iter(session.posargs), None))
    lint(session)
    _bridge(session).run("mypy")
    _test_bridge(session, "-q", "-nauto", "-m", "not slow", *bridge_tests(files))
    if tests := component_tests(files):
        arguments = ("-c", "tests/component/pytest.ini", "-q", "-n2", *tests)
        _home_assistant(session, "oldest").run("pytest", *arguments, **_bridge_command(session))


@nox.session(name="bridge-tls")
def bridge_tls(session: nox.Session) -> None:
    """The bridge's TLS tests, on a Python that checks certificates more strictly."""
    require_program(session, "mosquitto")
    _bridge(session, STRICT_TLS_PYTHON).run("pytest", "-k", "tls", *session.posargs)


@nox.session
def vendors(session: nox.Session) -> None:
    """The bridge and the simulator, against the libraries of the boards' vendors."""
    requirements = ("--editable", ".", "pytest", "pytest-timeout")
    environment = Environment.create(session, "vendors", OLDEST_PYTHON, *requirements)
    environment.install("--no-deps", "--requirement", "tests/vendors/requirements.txt")
    environment.run("pytest", "-c", "tests/vendors/pytest.ini", "tests/vendors", *session.posargs)


@nox.session(name="component-oldest")
def component_oldest(session: nox.Session) -> None:
    """The component's tests, on the oldest Home Assistant that it supports."""
    _test_component(session, "oldest")


@nox.session(name="component-newest")
def component_newest(session: nox.Session) -> None:
    """The component's tests, on the newest Home Assistant that has a test plugin."""
    _test_component(session, "newest")


@nox.session
def e2e(session: nox.Session) -> None:
    """Live Home Assistant, Mosquitto, the bridge and Chromium together."""
    chromium = require_program(session, "chromium")
    environment = _live_home_assistant(session)
    environment.install("playwright", "pytest", "pytest-timeout")
    arguments = ("-c", "tests/e2e/pytest.ini", *(session.posargs or ["tests/e2e"]))
    environment.run("pytest", *arguments, CHROMIUM=chromium, **_bridge_command(session))


@nox.session(default=False)
def guest(session: nox.Session) -> None:
    """The installed unit, on Debian's kernel and systemd under QEMU. Needs root."""
    run_in_guest(session, session.posargs)


@nox.session(default=False)
def develop(session: nox.Session) -> None:
    """What scripts/develop runs."""
    python = _live_home_assistant(session).program("python")
    variables = os.environ | _bridge_command(session)
    # In place of this process, so that a signal reaches the one that stops the servers.
    command = [python, "-m", "tests.support.home_assistant.develop", *session.posargs]
    os.execve(python, command, variables)  # noqa: S606


@nox.session(default=False)
def bench(session: nox.Session) -> None:
    """What scripts/bench runs."""
    require_program(session, "mosquitto")
    peer = Environment.create(session, "mqtt-io", OLDEST_PYTHON, "mqtt-io==2.7.0")
    arguments = ("-m", "tests.benchmarks", *session.posargs)
    _bridge(session).run("python", *arguments, MQTT_IO_PYTHON=str(peer.program("python")))


@nox.session(default=False)
def soak(session: nox.Session) -> None:
    """What scripts/soak runs."""
    require_program(session, "mosquitto")
    _bridge(session).run("python", "-m", "tests.support.soak", *session.posargs)


def _bridge(session: nox.Session, python: str = OLDEST_PYTHON) -> Environment:
    requirements = ("--editable", ".[demo]", "--group", "test", "--group", "lint")
    return Environment.create(session, f"bridge-{python}", python, *requirements)


def _test_bridge(session: nox.Session, *arguments: str) -> None:
    for program in ("git", "mosquitto", "mosquitto_pub", "systemd-analyze"):
        require_program(session, program)
    require_node_package(session, "aedes", "1")
    _bridge(session).run("pytest", *arguments)


def _bridge_command(session: nox.Session) -> dict[str, str]:
    """Home Assistant's tests run the bridge as a process, from its own environment."""
    require_program(session, "mosquitto")
    return {"IS31FL_BRIDGE": str(_bridge(session).program("is31fl-bridge"))}


def _home_assistant(session: nox.Session, age: str) -> Environment:
    environment = Environment.create(session, f"ha-{age}", *HOME_ASSISTANTS[age])
    environment.install("hypothesis", *requirements_of(environment.path, ("frontend", "mqtt")))
    return environment


def _live_home_assistant(session: nox.Session) -> Environment:
    environment = Environment.create(session, "ha-live", *LIVE_HOME_ASSISTANT)
    environment.install("websocket-client", *requirements_of(environment.path, LIVE_INTEGRATIONS))
    return environment


def _test_component(session: nox.Session, age: str) -> None:
    """Arguments for pytest replace the full run, and with it the coverage checks."""
    environment = _home_assistant(session, age)
    full_run = [
        "tests/component",
        "-n2",
        f"--cov={COMPONENT}",
        "--cov-report=term-missing:skip-covered",
    ]
    arguments = ("-c", "tests/component/pytest.ini", *(session.posargs or full_run))
    environment.run("pytest", *arguments, **_bridge_command(session))
    if not session.posargs:
        report = ("coverage", "report", "--format=total", "--precision=1")
        environment.run(*report, "--fail-under=95.1")
        environment.run(*report, "--fail-under=100", "--include=*_flow.py,*/repairs.py")
