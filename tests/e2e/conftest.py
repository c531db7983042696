"""One live Home Assistant, Mosquitto and bridge for the whole run, and a new page for each test."""

import json
import os
import re
import time

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.broker import Broker, free_port, wait_until
from tests.support.home_assistant.bridge import SimulatedBridge
from tests.support.home_assistant.live import ROOT, LiveHomeAssistant
from tests.support.home_assistant.showcase import INDICATOR, SHOWCASE, set_up_showcase

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def servers(tmp_path_factory):
    """Start the broker, the bridge and Home Assistant, and yield the last two."""
    folder = tmp_path_factory.mktemp("live")
    with (
        Broker(folder) as broker,
        SimulatedBridge(folder, broker.port, SHOWCASE) as bridge,
        LiveHomeAssistant(folder / "home-assistant", free_port()) as home,
    ):
        set_up_showcase(home, broker.port)
        yield home, bridge


@pytest.fixture
def bridge(servers):
    """Return the bridge, with every LED off and no faults."""
    _, bridge = servers
    bridge.request("dismiss", lights=["all"])
    bridge.request("set", lights={"all": "OFF"})
    bridge.break_leds("panel")
    return bridge


@pytest.fixture(scope="session")
def expected_warnings():
    """Return the list to which a test adds part of each warning that it causes on purpose."""
    return ["We found a custom integration"]


@pytest.fixture
def home(servers, expected_warnings):
    """Yield Home Assistant, and fail the test if it logs a warning about MQTT or the component."""
    home, _ = servers
    yield home
    warnings = re.findall(r"(?:WARNING|ERROR) \(.*", home.log.read_text())
    relevant = [line for line in warnings if re.search("is31fl|mqtt|automation|blueprint", line)]
    assert not [line for line in relevant if not any(text in line for text in expected_warnings)]


@pytest.fixture
def add_sensor(home, bridge):
    """Yield a function that adds an MQTT sensor and returns a function to set its state.

    An MQTT sensor can change while Home Assistant is down.
    """
    topics = []

    def retain(topic, payload):
        topics.append(topic)
        bridge.client.publish(topic, payload, qos=1, retain=True).wait_for_publish()

    def add(entity_id, initial, **options):
        domain, key = entity_id.split(".")
        state = f"sensors/{key}"
        names = {"name": key.replace("_", " ").capitalize(), "unique_id": key}
        config = json.dumps(names | options | {"state_topic": state})
        retain(state, initial)
        retain(f"homeassistant/{domain}/{key}/config", config)
        wait_until(lambda: home.state(entity_id)["state"] == initial.lower(), entity_id)
        return lambda value: retain(state, value)

    yield add
    for topic in set(topics):
        retain(topic, "" if topic.endswith("config") else "None")


@pytest.fixture
def indicator_cleanup(home):
    """Delete the indicators that the test has added."""
    [entry] = home.entries("is31fl")
    entry_filter = {"entry_id": entry["entry_id"]}
    before = home.command("config_entries/subentries/list", **entry_filter)
    yield
    for subentry in home.command("config_entries/subentries/list", **entry_filter):
        if subentry not in before:
            key = subentry["subentry_id"]
            home.command("config_entries/subentries/delete", **entry_filter, subentry_id=key)
    wait_until(lambda: home.state(INDICATOR)["state"] in ("on", "off"), "the reload")


@pytest.fixture(scope="session")
def browser():
    """Yield a Chromium that can reach only loopback."""
    with sync_playwright() as playwright:
        # No name resolves, so neither the browser nor a page can leave this machine.
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(executable_path=os.environ["CHROMIUM"], args=[offline])


@pytest.fixture
def visit(browser, home):
    """Yield a function that opens a logged-in page, and fail the test on the card's errors."""
    contexts = []
    errors = []

    def open_page(path, **options):
        options = {"viewport": {"width": 1100, "height": 900}} | options
        context = browser.new_context(locale="en-US", service_workers="block", **options)
        contexts.append(context)
        # Home Assistant would fetch these icons from the internet.
        context.route(re.compile(r"/api/brands/(?!integration/is31fl/)"), lambda r: r.abort())
        expiry = {"expires": (time.time() + 1500) * 1000}
        tokens = home.tokens | expiry | {"hassUrl": home.url, "clientId": f"{home.url}/"}
        context.add_init_script(f"localStorage.hassTokens = {json.dumps(json.dumps(tokens))}")
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(f"{error.message} {error.stack}"))
        page.on("console", lambda m: m.type == "error" and errors.append(f"{m.text} {m.location}"))
        page.goto(f"{home.url}/{path}")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not [error for error in errors if "is31fl" in error]


@pytest.fixture
def screenshot():
    """Return a function that saves a screenshot in build/screenshots, for a person to look at."""
    folder = ROOT / "build/screenshots"
    return lambda target, name: target.screenshot(path=folder / f"{name}.png")
