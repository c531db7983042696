"""One live Home Assistant, Mosquitto and bridge for the whole run, and a new page for each test."""

import json
import os
import re
import time

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.broker import Broker, free_port
from tests.support.home_assistant.bridge import SimulatedBridge
from tests.support.home_assistant.live import ROOT, LiveHomeAssistant
from tests.support.home_assistant.showcase import SHOWCASE, furnish

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def servers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("live")
    with (
        Broker(folder) as broker,
        SimulatedBridge(folder, broker.port, SHOWCASE) as bridge,
        LiveHomeAssistant(folder / "home-assistant", free_port()) as home,
    ):
        furnish(home, broker.port)
        yield home, bridge


@pytest.fixture
def bridge(servers):
    """With every LED dark and sound."""
    _, bridge = servers
    bridge.request("dismiss", lights=["all"])
    bridge.request("set", lights={"all": "OFF"})
    bridge.break_leds("panel")
    return bridge


@pytest.fixture
def home(servers):
    """Fails the test if Home Assistant has logged a warning about MQTT or the component."""
    home, _ = servers
    yield home
    warnings = re.findall(r"(?:WARNING|ERROR) \(.*", home.log.read_text())
    ours = [line for line in warnings if re.search("is31fl|mqtt|automation|blueprint", line)]
    assert not [line for line in ours if "We found a custom integration" not in line]


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        # No name resolves, so neither the browser nor a page can leave this machine.
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(executable_path=os.environ["CHROMIUM"], args=[offline])


@pytest.fixture
def visit(browser, home):
    """Opens a page, logged in. Fails the test on a console error from the component's code."""
    contexts, errors = [], []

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
    """Leaves a picture in build/screenshots, for a person to look at."""
    folder = ROOT / "build/screenshots"
    return lambda target, name: target.screenshot(path=folder / f"{name}.png")
