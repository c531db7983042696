"""Home Assistant's own MQTT integration, a real Mosquitto, and the real bridge as a process."""

import logging
from contextlib import ExitStack
from unittest.mock import AsyncMock

import pytest
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import MockConfigEntry

# This is imported before the plugin can put its own custom_components package first.
import custom_components.is31fl.client
from tests.component.helpers import INDICATOR, hall, shed, until, until_state
from tests.support.broker import Broker
from tests.support.home_assistant.bridge import SimulatedBridge

UNRELATED_WARNINGS = (
    "We found a custom integration is31fl",
    "zlib_ng and isal are not available",
    "Error loading libturbojpeg",
)
PLATFORMS = ("binary_sensor", "button", "event", "light", "number", "select", "sensor", "switch")


@pytest.fixture(autouse=True)
def _custom_integration(enable_custom_integrations, monkeypatch):
    monkeypatch.setattr(custom_components.is31fl.client, "SEARCH_SECONDS", 3)
    # The oldest plugin lets Home Assistant listen on every interface. Test clients need no port.
    monkeypatch.setattr("homeassistant.components.http.HomeAssistantHTTP.start", AsyncMock())
    monkeypatch.setattr("homeassistant.components.mqtt.client.INITIAL_SUBSCRIBE_COOLDOWN", 0)


@pytest.fixture(autouse=True)
def expected_warnings(caplog):
    """Fail a test on any logged warning, unless the test adds part of its text to this list."""
    expected = list(UNRELATED_WARNINGS)
    yield expected
    records = caplog.get_records("setup") + caplog.get_records("call")
    unexpected = [
        f"{record.name}: {record.getMessage()}"
        for record in records
        if record.levelno >= logging.WARNING
        # The tests' own blocking calls make asyncio's debug mode complain.
        and not (record.name == "asyncio" and record.getMessage().startswith("Executing "))
        and not any(part in record.getMessage() for part in expected)
    ]
    assert not unexpected, "\n".join(unexpected)


@pytest.fixture
def broker(socket_enabled, tmp_path):
    with Broker(tmp_path) as broker:
        yield broker


@pytest.fixture
def run_bridge(broker, tmp_path):
    with ExitStack() as bridges:
        yield lambda config: bridges.enter_context(SimulatedBridge(tmp_path, broker.port, config))


@pytest.fixture
def bridge(run_bridge):
    return run_bridge(hall())


@pytest.fixture
async def mqtt(broker, hass, tmp_path):
    hass.config.config_dir = str(tmp_path)
    (tmp_path / "configuration.yaml").touch()
    entry = MockConfigEntry(
        domain="mqtt",
        data={"broker": "127.0.0.1", "port": broker.port, "protocol": "5"},
        version=1,
        minor_version=2,
    )
    entry.add_to_hass(hass)
    for platform in PLATFORMS:  # as a real start does
        assert await async_setup_component(hass, platform, {})
    assert await async_setup_component(hass, "mqtt", {})
    yield entry
    await hass.config_entries.async_unload(entry.entry_id)


@pytest.fixture
def discovered(hass, mqtt):
    """Return a function that waits for the entities and states of all lights of a bridge."""

    def ready(unique_id):
        registry = er.async_get(hass)
        if not (entity_id := registry.async_get_entity_id("light", "mqtt", unique_id)):
            return False
        state = hass.states.get(entity_id)
        return registry.async_get(entity_id).disabled or (state and state.state in ("on", "off"))

    async def wait(bridge):
        lights = bridge.last("info")["lights"].values()
        await until(lambda: all(ready(light["unique_id"]) for light in lights))
        await hass.async_block_till_done()

    return wait


@pytest.fixture
def install(hass, discovered):
    """Return a function that confirms a discovered bridge and returns its config entry."""

    async def confirm(bridge):
        flows = hass.config_entries.flow
        context = {"unique_id": bridge.config["id"]}
        [flow] = await until(
            lambda: flows.async_progress_by_handler("is31fl", match_context=context)
        )
        result = await flows.async_configure(flow["flow_id"], {})
        await discovered(bridge)
        return result["result"]

    return confirm


@pytest.fixture
async def entry(bridge, hass, install):
    entry = await install(bridge)
    await until_state(hass, INDICATOR, "off")
    return entry


@pytest.fixture
async def second_bridge(entry, install, run_bridge):
    bridge = run_bridge(shed())
    await install(bridge)
    return bridge
