import { Board } from "./board.js";
import { controlsFor } from "./controls.js";
import { element, fire } from "./dom.js";
import { Feed } from "./feed.js";
import { STYLES } from "./styles.js";

const MOST_LISTED_FAULTS = 5;

export class Is31flCard extends HTMLElement {
  #config;
  #hass;
  #feed;
  #view = {};
  #snapshotTime = 0;
  #boards = new Map();
  #pointedAt;

  #title = element("h2");
  #message = element("p", { className: "message", role: "status" });
  #chips = element("div");
  #caption = element("p", { className: "caption", ariaHidden: "true" });
  #notices = element("ul");
  #controls;

  static getConfigElement() {
    return document.createElement("is31fl-card-editor");
  }

  static getStubConfig() {
    return {};
  }

  constructor() {
    super();
    this.attachShadow({ mode: "open" }).append(
      element("style", {}, STYLES),
      element("ha-card", {}, this.#title, this.#message, this.#notices, this.#chips, this.#caption),
    );
  }

  setConfig(config) {
    if (config.chips !== undefined && !Array.isArray(config.chips)) {
      throw new Error("chips must be a list of chip ids");
    }
    this.#config = config;
    this.#unwatch();
    this.#watch();
  }

  set hass(hass) {
    this.#hass = hass;
    this.#watch();
  }

  connectedCallback() {
    this.#watch();
  }

  disconnectedCallback() {
    this.#unwatch();
  }

  getCardSize() {
    return 2 + 3 * (this.#boards.size || 1);
  }

  getGridOptions() {
    return { columns: 12, min_columns: 6 };
  }

  #watch() {
    if (this.#feed || !this.isConnected || !this.#hass || !this.#config) return;
    const bridge = this.#config.bridge?.toString();
    this.#feed = new Feed(this.#hass.connection, bridge, (update) => this.#receive(update));
  }

  #unwatch() {
    this.#feed?.close();
    this.#feed = undefined;
  }

  #receive(update) {
    if (update.closed) {
      const status = { online: false, lost_chips: [], faults: [], alerts: [] };
      this.#view = { layout: this.#view.layout, status, leds: {}, closed: true };
    } else {
      this.#view = { ...this.#view, ...update, closed: false };
    }
    if (update.leds) this.#snapshotTime = performance.now();
    if (update.layout) this.#drawLayout();
    if (update.layout || update.status || update.closed) this.#drawStatus();
    const age = (performance.now() - this.#snapshotTime) / 1000;
    for (const board of this.#boards.values()) {
      board.update({ ...this.#view, age }, (led) => this.#describe(led));
    }
    this.#point(this.#pointedAt);
  }

  #drawLayout() {
    const wanted = this.#config.chips?.map(String) ?? [];
    const all = this.#view.layout.chips.filter((chip) => chip.leds.length);
    const chips = wanted.length ? wanted.flatMap((id) => all.filter((chip) => chip.id === id)) : all;
    this.#boards = new Map();
    for (const chip of chips) {
      const board = new Board(chip, (led) => this.#open(led, board), (led) => this.#point(led));
      this.#boards.set(chip, board);
    }
    this.#chips.replaceChildren(...[...this.#boards.values()].map((board) => board.node));
  }

  #drawStatus() {
    const { layout, status } = this.#view;
    this.#title.textContent = this.#config.title ?? layout?.name ?? "";
    this.#message.textContent = this.#problem();
    const leds = new Map([...this.#boards.keys()].flatMap((chip) => chip.leds.map((l) => [l.id, l])));
    const faults = status.faults.filter((fault) => leds.has(fault.led));
    const unlisted = faults.length - MOST_LISTED_FAULTS;
    this.#notices.replaceChildren(
      ...(status.online ? status.alerts : []).map((alert) => this.#alertRow(alert)),
      ...faults
        .slice(0, MOST_LISTED_FAULTS)
        .map((fault) => faultRow(leds.get(fault.led).name, `${fault.kind} at ${fault.output}`)),
      ...(unlisted > 0 ? [faultRow(`${unlisted} more`, "marked below")] : []),
    );
  }

  #problem() {
    const { layout, status, closed } = this.#view;
    if (closed) return `The LED bridge ${this.#config.bridge ?? "integration"} is not loaded.`;
    if (!status.online) return "The bridge is offline.";
    const unknown = this.#config.chips?.filter((id) => !layout.chips.some((c) => c.id === `${id}`));
    return unknown?.length ? `The bridge has no chip ${unknown.join(", ")}.` : "";
  }

  #alertRow(alert) {
    const swatch = element("span", { className: "mark swatch" });
    swatch.style.background = `rgb(${alert.color})`;
    const dismiss = element(
      "button",
      {
        className: "text",
        ariaLabel: `Dismiss ${alert.title}`,
        onclick: () => this.#call("dismiss", "all", { name: alert.name }),
      },
      "Dismiss",
    );
    const note = alert.showing ? `priority ${alert.priority}` : "covered";
    return noticeRow("alert", swatch, alert.title, note, dismiss);
  }

  #describe(led) {
    const { status, leds } = this.#view;
    const shown = leds[led.id];
    const alert = status.alerts.find(({ name }) => name === shown?.alert);
    const parts = [];
    if (!shown) parts.push("unavailable");
    else if (shown.layer === "frame") parts.push("showing frames");
    else if (alert) parts.push(`alert ${alert.title}`);
    else parts.push(shown.state === "ON" ? `on at ${Math.ceil(shown.brightness / 2.55)}%` : "off");
    if (shown?.breath) parts.push(`breathing in ${shown.engine}`);
    for (const fault of status.faults) {
      if (fault.led === led.id) parts.push(`${fault.kind} at ${fault.output}`);
    }
    return `${led.name}: ${parts.join(", ")}`;
  }

  #point(led) {
    this.#pointedAt = led;
    this.#caption.textContent = led ? this.#describe(led) : "";
  }

  #open(led, board) {
    this.#controls?.remove();
    if (led.entity_id) {
      fire(this, "hass-more-info", { entityId: led.entity_id });
      return;
    }
    const opener = this.shadowRoot.activeElement;
    const set = (look) => this.#call("breathe", led.id, { preset: "off", ...look });
    this.#controls = controlsFor(led, this.#view.leds[led.id], set, () => {
      this.#controls.remove();
      opener?.focus();
    });
    board.node.append(this.#controls);
    this.#controls.querySelector("button").focus();
  }

  #call(action, light, data) {
    const leds = `${this.#view.layout.bridge}/${light}`;
    // Home Assistant shows the error itself.
    this.#hass.callService("is31fl", action, { leds, ...data }).catch(() => {});
  }
}

function faultRow(name, note) {
  return noticeRow("fault", element("span", { className: "mark cross" }), name, note);
}

function noticeRow(kind, mark, name, note, action) {
  return element(
    "li",
    { className: `row ${kind}` },
    mark,
    element("span", { className: "name" }, name, " ", element("span", { className: "note" }, note)),
    action,
  );
}
