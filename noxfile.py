"""The project's checks. `scripts/test` runs them, and `scripts/test --list` lists them."""

import os
import sys
from pathlib import Path

import nox

sys.path.insert(0, str(Path(__file__).parent))

from scripts.toolchain.changed import bridge_tests, changed_files, component_tests
from scripts.toolchain.environments import Environment
from scripts.toolchain.guest import run_in_guest
from scripts.toolchain.integrations import list_requirements
from scripts.toolchain.programs import require_node_package, require_program

nox.options.default_venv_backend = "none"

OLDEST_PYTHON = "3.11"
# Python 3.13 has stricter TLS defaults than earlier versions.
STRICT_TLS_PYTHON = "3.13"

# The test plugin pins Home Assistant: these give 2025.4.4 and 2026.10.4.
PLUGIN = "pytest-homeassistant-custom-component"
HOME_ASSISTANTS = {
    "oldest": ("3.13", f"{PLUGIN}==0.13.236"),
    "newest": ("3.14.2", f"{PLUGIN}==0.13.375"),
}
# The end-to-end tests use the newest release, which the plugin does not support yet.
LIVE_HOME_ASSISTANT = ("3.14.2", "homeassistant==2026.12.2")

# A live Home Assistant loads or imports these, even with no default_config.
LIVE_INTEGRATIONS = (
    *("analytics", "assist_pipeline", "backup", "camera", "conversation", "ffmpeg", "frontend"),
    *("hassio", "infrared", "marketplace", "mqtt", "network", "radio_frequency", "recorder"),
    *("stream", "tts"),
)

COMPONENT = "custom_components/is31fl"

# Both run on Node 18, which Debian 12 has.
BIOME = ("@biomejs/biome", "2.6.11")
TYPESCRIPT = ("typescript", "7.1.2")

# These tests exercise the bridge's run-time dependencies.
DEPENDENCY_TESTS = (
    "tests/bridge/live",  # paho-mqtt
    "tests/bridge/cli",  # typer, rich and amqtt
    "tests/bridge/config",  # ruamel.yaml, platformdirs and python-slugify
    "tests/bridge/bus",  # smbus2
    "tests/bridge/lights/test_forms.py",  # webcolors
)


@nox.session
def lint(session: nox.Session) -> None:
    """Check the Python code's style and the direction of its imports."""
    environment = _prepare_bridge(session)
    environment.run("ruff", "check")
    environment.run("ruff", "format", "--check")
    environment.run("lint-imports")
    environment.run("lint-imports", "custom_components/importlinter.toml")


@nox.session
def types(session: nox.Session) -> None:
    """Check the types of the bridge and the component with strict mypy."""
    _prepare_bridge(session).run("mypy")
    # Newer releases replace voluptuous at run time, which a type checker cannot follow.
    environment = _prepare_home_assistant(session, "oldest")
    environment.install("mypy")
    environment.run("mypy", "--cache-dir=.mypy_cache/component", "-p", COMPONENT.replace("/", "."))


@nox.session
def card(session: nox.Session) -> None:
    """Lint the dashboard card, check its types, and run its unit tests."""
    biome = require_node_package(session, *BIOME) / "biome"
    tsc = require_node_package(session, *TYPESCRIPT) / "tsc"
    session.run(biome, "check", "--error-on-warnings", external=True)
    session.run(tsc, external=True)
    # Node 18 and 20 take no glob, and later versions take no folder.
    tests = sorted(Path("tests/card").glob("*.test.js"))
    session.run("node", "--test", "--test-reporter=spec", *tests, external=True)


@nox.session
def bridge(session: nox.Session) -> None:
    """Run the bridge's tests on the oldest Python that it supports."""
    _test_bridge(session, *(session.posargs or ["-n2"]))


@nox.session
def lowest(session: nox.Session) -> None:
    """Test the bridge with the lowest allowed version of each run-time dependency."""
    _require_test_programs(session)
    # Without --upgrade, uv keeps any installed version that is allowed.
    options = ("--resolution=lowest-direct", "--upgrade", "--editable")
    environment = Environment.create(session, "lowest", OLDEST_PYTHON, *options, ".[demo]")
    # amqtt asks for a newer Typer than the bridge does, but only its own commands import it.
    environment.install(*options, ".")
    environment.install("--upgrade", "--group", "test")
    environment.run("python", "-m", "scripts.toolchain.lower_bounds")
    # xdist's default scheduler would give all the live tests, which take longest, to one worker.
    parallel = ("-n2", "--dist=worksteal")
    tests = ("-m", "not slow", "--ignore=tests/bridge/live/test_soak.py", *DEPENDENCY_TESTS)
    environment.run("pytest", *(session.posargs or (*parallel, *tests)))


@nox.session(default=False)
def changed(session: nox.Session) -> None:
    """Lint, check the bridge's types, and run the quick tests of what changed since a commit."""
    files = changed_files(next(iter(session.posargs), None))
    lint(session)
    _prepare_bridge(session).run("mypy")
    if any(file.endswith(".js") for file in files):
        card(session)
    _test_bridge(session, "-q", "-nauto", "-m", "not slow", *bridge_tests(files))
    if tests := component_tests(files):
        arguments = ("-c", "tests/component/pytest.ini", "-q", "-n2", *tests)
        _prepare_home_assistant(session, "oldest").run(
            "pytest", *arguments, **_prepare_bridge_command(session)
        )


@nox.session(name="bridge-tls")
def bridge_tls(session: nox.Session) -> None:
    """Run the bridge's TLS tests on a Python that checks certificates more strictly."""
    require_program(session, "mosquitto")
    _prepare_bridge(session, STRICT_TLS_PYTHON).run("pytest", "-k", "tls", *session.posargs)


@nox.session
def vendors(session: nox.Session) -> None:
    """Compare the bridge and the simulator with the libraries of the boards' vendors."""
    requirements = ("--editable", ".", "pytest", "pytest-timeout")
    environment = Environment.create(session, "vendors", OLDEST_PYTHON, *requirements)
    environment.install("--no-deps", "--requirement", "tests/vendors/requirements.txt")
    environment.run("pytest", "-c", "tests/vendors/pytest.ini", "tests/vendors", *session.posargs)


@nox.session(name="component-oldest")
def component_oldest(session: nox.Session) -> None:
    """Run the component's tests on the oldest Home Assistant that it supports."""
    _test_component(session, "oldest")


@nox.session(name="component-newest")
def component_newest(session: nox.Session) -> None:
    """Run the component's tests on the newest Home Assistant that has a test plugin."""
    _test_component(session, "newest")


@nox.session
def e2e(session: nox.Session) -> None:
    """Test a live Home Assistant, Mosquitto, the bridge and Chromium together."""
    chromium = require_program(session, "chromium")
    environment = _prepare_live_home_assistant(session)
    environment.install("playwright", "pytest", "pytest-timeout")
    arguments = ("-c", "tests/e2e/pytest.ini", *(session.posargs or ["tests/e2e"]))
    environment.run("pytest", *arguments, CHROMIUM=chromium, **_prepare_bridge_command(session))


@nox.session(default=False)
def guest(session: nox.Session) -> None:
    """Test the installed service on Debian's kernel and systemd under QEMU. Needs root."""
    run_in_guest(session, session.posargs)


@nox.session(default=False)
def develop(session: nox.Session) -> None:
    """Start Home Assistant with a broker and a simulated bridge, for scripts/develop."""
    python = _prepare_live_home_assistant(session).locate("python")
    variables = os.environ | _prepare_bridge_command(session)
    # Replacing nox's process lets a signal reach the process that stops the servers.
    command = [python, "-m", "tests.support.home_assistant.develop", *session.posargs]
    os.execve(python, command, variables)  # noqa: S606


@nox.session(default=False)
def bench(session: nox.Session) -> None:
    """Run the benchmarks, for scripts/bench."""
    require_program(session, "mosquitto")
    peer = Environment.create(session, "mqtt-io", OLDEST_PYTHON, "mqtt-io==2.7.0")
    arguments = ("-m", "tests.benchmarks", *session.posargs)
    _prepare_bridge(session).run("python", *arguments, MQTT_IO_PYTHON=str(peer.locate("python")))


@nox.session(default=False)
def soak(session: nox.Session) -> None:
    """Run the soak test, for scripts/soak."""
    require_program(session, "mosquitto")
    _prepare_bridge(session).run("python", "-m", "tests.support.soak", *session.posargs)


def _prepare_bridge(session: nox.Session, python: str = OLDEST_PYTHON) -> Environment:
    """Return the environment with the bridge, its test tools and its linters."""
    requirements = ("--editable", ".[demo]", "--group", "test", "--group", "lint")
    return Environment.create(session, f"bridge-{python}", python, *requirements)


def _require_test_programs(session: nox.Session) -> None:
    """Install the brokers and other programs that the bridge's tests start."""
    for program in ("git", "mosquitto", "mosquitto_pub", "systemd-analyze"):
        require_program(session, program)
    require_node_package(session, "aedes", "1")


def _test_bridge(session: nox.Session, *arguments: str) -> None:
    _require_test_programs(session)
    _prepare_bridge(session).run("pytest", *arguments)


def _prepare_bridge_command(session: nox.Session) -> dict[str, str]:
    """Install the bridge, and return the variable that gives its path to Home Assistant's tests.

    Those tests run the bridge as a process, from its own environment.
    """
    require_program(session, "mosquitto")
    return {"IS31FL_BRIDGE": str(_prepare_bridge(session).locate("is31fl-bridge"))}


def _prepare_home_assistant(session: nox.Session, release: str) -> Environment:
    """Return the environment with the oldest or newest Home Assistant and its test plugin."""
    environment = Environment.create(session, f"ha-{release}", *HOME_ASSISTANTS[release])
    environment.install("hypothesis", *list_requirements(environment.path, ("frontend", "mqtt")))
    return environment


def _prepare_live_home_assistant(session: nox.Session) -> Environment:
    """Return the environment with a Home Assistant that can run as a server."""
    environment = Environment.create(session, "ha-live", *LIVE_HOME_ASSISTANT)
    environment.install("websocket-client", *list_requirements(environment.path, LIVE_INTEGRATIONS))
    return environment


def _test_component(session: nox.Session, release: str) -> None:
    """Run the component's tests, and check their coverage unless pytest was given arguments."""
    environment = _prepare_home_assistant(session, release)
    full_run = [
        "tests/component",
        "-n2",
        f"--cov={COMPONENT}",
        "--cov-report=term-missing:skip-covered",
    ]
    arguments = ("-c", "tests/component/pytest.ini", *(session.posargs or full_run))
    environment.run("pytest", *arguments, **_prepare_bridge_command(session))
    if not session.posargs:
        report = ("coverage", "report", "--format=total", "--precision=1")
        environment.run(*report, "--fail-under=95.1")
        environment.run(*report, "--fail-under=100", "--include=*_flow.py,*/repairs.py")
