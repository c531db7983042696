"""A live Home Assistant on loopback, with the component and the blueprints linked in."""

import itertools
import json
import subprocess
import sys
import urllib.error
import urllib.parse
import urllib.request
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import websocket

from tests.support.broker import wait_until

ROOT = Path(__file__).parents[3]
USERNAME = "develop"
PASSWORD = "develop"

CONFIGURATION = """\
# No default_config: it would search the network and call the internet.
homeassistant:
  name: IS31FL
  country: GB
  time_zone: UTC
automation: !include automations.yaml
logbook:
input_button:
  doorbell:
    name: Doorbell
input_boolean:
  leak:
    name: Leak
"""

# The store of custom integrations adds itself and calls the internet, unless it is disabled.
DISABLED_STORE = {
    "entry_id": "marketplace",
    "domain": "marketplace",
    "title": "Marketplace",
    "version": 1,
    "source": "system",
    "data": {},
    "disabled_by": "user",
}


class LiveHomeAssistant:
    """A Home Assistant process, which sets up an empty folder or reuses an earlier one."""

    def __init__(self, folder, port):
        self.folder = folder
        self.url = f"http://127.0.0.1:{port}"
        self.log = folder / "output.log"
        self.tokens = None
        self._port = port
        self._process = None
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def rest(self, path, body=None, method=None):
        request = urllib.request.Request(self.url + path, method=method)
        if self.tokens:
            request.add_header("Authorization", f"Bearer {self.tokens['access_token']}")
        if body is not None:
            request.data = body if isinstance(body, bytes) else json.dumps(body).encode()
            if not isinstance(body, bytes):
                request.add_header("Content-Type", "application/json")
        with self._opener.open(request, timeout=60) as response:
            return json.load(response)

    def command(self, kind, **fields):
        """Send one websocket command and return its result."""
        address = f"ws://127.0.0.1:{self._port}/api/websocket"
        link = websocket.create_connection(address, timeout=60, http_no_proxy=["127.0.0.1"])
        with closing(link):
            link.send(json.dumps({"type": "auth", "access_token": self.tokens["access_token"]}))
            messages = (json.loads(link.recv()) for _ in itertools.count())
            next(message for message in messages if message["type"] == "auth_ok")
            link.send(json.dumps({"id": 1, "type": kind, **fields}))
            answer = next(messages)
        assert answer["success"], answer
        return answer["result"]

    def call(self, action, **data):
        return self.rest(f"/api/services/{action.replace('.', '/')}", data)

    def state(self, entity_id):
        states = self.rest("/api/states")
        return next((state for state in states if state["entity_id"] == entity_id), {"state": None})

    def entries(self, domain):
        return self.command("config_entries/get", domain=domain)

    def connect_to_broker(self, port):
        if not self.entries("mqtt"):
            flow = self.rest("/api/config/config_entries/flow", {"handler": "mqtt"})
            certificates = {"set_client_cert": False, "set_ca_cert": "off"}
            self._submit(
                flow, {"broker": "127.0.0.1", "port": port, "other_settings": certificates}
            )

    def confirm_bridge(self):
        """Confirm the discovered bridge, unless it is already set up."""

        def discovered():
            flows = self.command("config_entries/flow/progress")
            return next((flow for flow in flows if flow["handler"] == "is31fl"), None)

        if not self.entries("is31fl"):
            self._submit(wait_until(discovered, "the bridge to be discovered"), {})

    def save_dashboard(self, path, cards):
        if all(board["url_path"] != path for board in self.command("lovelace/dashboards/list")):
            self.command(
                "lovelace/dashboards/create", url_path=path, title="LEDs", icon="mdi:led-on"
            )
        views = [{"title": "LEDs", "cards": cards}]
        self.command("lovelace/config/save", url_path=path, config={"views": views})

    def add_indicator(self, where, **look):
        """Fill in both forms, with the second's suggested values. Return the subentry's id."""
        [entry] = self.entries("is31fl")
        path = "/api/config/config_entries/subentries/flow"
        flow = self.rest(path, {"handler": [entry["entry_id"], "indicator"]})
        path += f"/{flow['flow_id']}"
        suggested = {
            field["name"]: field["description"]["suggested_value"]
            for field in self.rest(path, where)["data_schema"]
            if field.get("description")
        }
        result = self.rest(path, suggested | look)
        assert result["type"] == "create_entry", result
        subentries = self.command("config_entries/subentries/list", entry_id=entry["entry_id"])
        return subentries[-1]["subentry_id"]

    @contextmanager
    def killed(self):
        """Kill Home Assistant without letting it save, and start it again after the block."""
        self._process.kill()
        self._process.wait()
        try:
            yield
        finally:
            self._start()

    def _submit(self, flow, answers):
        result = self.rest(f"/api/config/config_entries/flow/{flow['flow_id']}", answers)
        assert result["type"] == "create_entry", result

    def _prepare_folder(self):
        (self.folder / ".storage").mkdir(parents=True, exist_ok=True)
        # Given in YAML, these settings are a trial that reverts to listening on every interface.
        self._store("http", 1, {"server_host": ["127.0.0.1"], "server_port": self._port})
        if (self.folder / "configuration.yaml").exists():
            return
        self._store("core.config_entries", 1, {"entries": [DISABLED_STORE]})
        # These steps would add integrations that call the internet.
        self._store("onboarding", 4, {"done": ["core_config", "analytics", "integration"]})
        # Each blueprint gets its own link, because Home Assistant ignores a linked folder of them.
        for shared in (ROOT / "custom_components/is31fl", *ROOT.glob("blueprints/**/*.yaml")):
            link = self.folder / shared.relative_to(ROOT)
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(shared)
        (self.folder / "automations.yaml").write_text("[]\n")
        (self.folder / "configuration.yaml").write_text(CONFIGURATION)

    def _store(self, key, version, data):
        content = json.dumps({"version": version, "key": key, "data": data})
        (self.folder / ".storage" / key).write_text(content)

    def _try_get(self, path):
        if self._process.poll() is not None:
            raise RuntimeError(f"Home Assistant stopped:\n{self.log.read_text()}")
        with suppress(urllib.error.URLError, ConnectionError):
            return self.rest(path)
        return None

    def _log_in(self):
        client = {"client_id": f"{self.url}/"}
        login = {"username": USERNAME, "password": PASSWORD, **client}
        if '"user"' in (self.folder / ".storage/onboarding").read_text():
            start = {"handler": ["homeassistant", None], "redirect_uri": f"{self.url}/", **client}
            flow = self.rest("/auth/login_flow", start)
            code = self.rest(f"/auth/login_flow/{flow['flow_id']}", login)["result"]
        else:
            wait_until(lambda: self._try_get("/api/onboarding"), "onboarding", timeout=120)
            user = {"name": "Developer", "language": "en", **login}
            code = self.rest("/api/onboarding/users", user)["auth_code"]
        form = urllib.parse.urlencode({"grant_type": "authorization_code", "code": code, **client})
        self.tokens = self.rest("/auth/token", form.encode())

    def __enter__(self):
        self._prepare_folder()
        self.log.write_text("")
        self._start()
        return self

    def _start(self):
        command = [sys.executable, "-m", "homeassistant", "--skip-pip", "--config", self.folder]
        with self.log.open("a") as output:
            self._process = subprocess.Popen(command, cwd=self.folder, stdout=output, stderr=output)
        try:
            wait_until(lambda: self._try_get("/manifest.json"), "Home Assistant", timeout=300)
            self._log_in()
            wait_until(lambda: self.rest("/api/config")["state"] == "RUNNING", "start-up", 300)
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *_):
        self._process.terminate()
        try:
            self._process.wait(timeout=30)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
