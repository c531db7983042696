import { Board } from "./board.js";
import { Controls } from "./controls.js";
import { element, fire } from "./dom.js";
import { Feed } from "./feed.js";
import { shareOf } from "./glow.js";
import { STYLES } from "./styles.js";
import { wordsFor } from "./words.js";
import { ZoneMaker } from "./zones.js";

const MOST_LISTED_FAULTS = 5;

export class Is31flCard extends HTMLElement {
  #config;
  #hass;
  #feed;
  #say;
  #view = {};
  #snapshotTime = 0;
  #boards = new Map();
  #pointedAt;

  #title = element("h2");
  #message = element("p", { className: "message", role: "status" });
  #chips = element("div");
  #caption = element("p", { className: "caption", ariaHidden: "true" });
  #notices = element("ul");
  #opened;
  #zones;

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
    this.#feed = new Feed(this.#hass.connection, bridge, {
      prepare: async () => (this.#say = await wordsFor(this.#hass)),
      onUpdate: (update) => this.#receive(update),
    });
  }

  #unwatch() {
    this.#feed?.close();
    this.#feed = undefined;
  }

  #receive(update) {
    if (!this.#say) return; // the integration is not there, and nor are its texts
    if (update.closed) {
      const status = { online: false, lost_chips: [], dimmers: {}, faults: [], alerts: [] };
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
    this.#updateControls();
    this.#point(this.#pointedAt);
  }

  #drawLayout() {
    const wanted = this.#config.chips?.map(String) ?? [];
    const all = this.#view.layout.chips.filter((chip) => chip.leds.length);
    const chips = wanted.length ? wanted.flatMap((id) => all.filter((chip) => chip.id === id)) : all;
    this.#boards = new Map();
    this.#opened = undefined;
    this.#zones = this.#view.layout.saved_zones ? this.#zoneMaker() : undefined;
    for (const chip of chips) {
      const board = new Board(chip, {
        say: this.#say,
        callService: (...call) => this.#callService(...call),
        onOpen: (led, unsure) => (this.#zones?.picked ? this.#zones.toggle(led) : this.#open(led, board, unsure)),
        zones: this.#zones,
        onPoint: (led) => this.#point(led),
      });
      this.#boards.set(chip, board);
    }
    this.#chips.replaceChildren(...[...this.#boards.values()].map((board) => board.node));
    if (this.#zones) this.#chips.append(this.#zones.node);
  }

  #zoneMaker() {
    const { bridge, entry, saved_zones: saved } = this.#view.layout;
    const maker = new ZoneMaker({
      say: this.#say,
      save: (name, leds) => this.#callService("is31fl", "save_zone", { name, leds: leds.map((led) => `${bridge}/${led.id}`) }),
      remove: (name) => this.#callService("is31fl", "delete_zone", { name, config_entry_id: entry }),
      onChange: () => {
        this.#close();
        for (const board of this.#boards.values()) board.markPicked(maker.picked);
      },
    });
    maker.list(saved);
    return maker;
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
      ...faults.slice(0, MOST_LISTED_FAULTS).map((fault) => faultRow(this.#faultText(leds.get(fault.led), fault))),
      ...(unlisted > 0 ? [faultRow(this.#say("card_more_faults", { count: unlisted }))] : []),
    );
  }

  #faultText(led, { kind, output }) {
    const channel = Object.keys(led.outputs).find((name) => led.outputs[name] === output) ?? "single";
    const part = channel === "single" ? led.name : this.#say(`part_${channel}`, { led: led.name });
    return this.#say(`fault_${kind}`, { led: part, output });
  }

  #problem() {
    const { layout, status, closed } = this.#view;
    if (closed) return this.#say("card_not_loaded");
    if (!status.online) return this.#say("card_offline");
    const unknown = this.#config.chips?.filter((id) => !layout.chips.some((c) => c.id === `${id}`));
    return unknown?.length ? this.#say("card_no_chip", { chips: unknown.join(", ") }) : "";
  }

  #alertRow(alert) {
    const say = this.#say;
    const swatch = element("span", { className: "mark swatch" });
    swatch.style.background = `rgb(${alert.color})`;
    const dismiss = element(
      "button",
      {
        className: "text",
        ariaLabel: say("card_dismiss_alert", { alert: alert.title }),
        onclick: () => this.#call("dismiss", "all", { name: alert.name }),
      },
      say("card_dismiss"),
    );
    const note = element("span", { className: "note" }, say(alert.showing ? "card_priority" : "card_covered", alert));
    const name = element("span", { className: "name" }, alert.title, " ", note);
    return element("li", { className: "row alert" }, swatch, name, dismiss);
  }

  #describe(led) {
    const [say, { status, leds }] = [this.#say, this.#view];
    const shown = leds[led.id];
    const alert = status.alerts.find(({ name }) => name === shown?.alert);
    const parts = [];
    if (!shown) parts.push(say("card_led_unavailable"));
    else if (shown.layer === "frame") parts.push(say("card_led_frames"));
    else if (alert) parts.push(say("card_led_alert", { alert: alert.title }));
    else if (shown.state === "ON") parts.push(say("card_led_on", { percent: Math.ceil(shown.brightness / 2.55) }));
    else parts.push(say("card_led_off"));
    if (shown?.breath) parts.push(say(`card_led_${shown.engine}`));
    if (shown?.state === "ON" && !shown.urgent && !shareOf(status.dimmers[led.chip])) parts.push(say("card_led_dark"));
    const faults = status.faults.filter((fault) => fault.led === led.id);
    return [`${led.name}: ${parts.join(", ")}`, ...faults.map((fault) => this.#faultText(led, fault))].join(". ");
  }

  #point(led) {
    this.#pointedAt = led;
    this.#caption.textContent = led ? this.#describe(led) : "";
  }

  /** The light's own dialog would say "Off" under an alert, and has no way to the next dot. */
  #open(led, board, unsure, focused = "button") {
    this.#close();
    const details = () => fire(this, "hass-more-info", { entityId: led.entity_id });
    if (led.entity_id && !unsure && this.#view.leds[led.id]?.layer !== "alert") return details();
    const move = (direction, name) => this.#open(board.neighbour(led, direction) ?? led, board, true, `.${name}`);
    const controls = new Controls(led, {
      say: this.#say,
      set: (look) => this.#call("breathe", led.id, { preset: "off", ...look }),
      move: unsure && move,
      details,
      close: () => {
        this.#close();
        board.focus(led);
      },
    });
    this.#opened = { controls, board };
    this.#updateControls();
    board.select(led);
    board.node.append(controls.node);
    controls.node.querySelector(focused).focus();
  }

  #updateControls() {
    const { leds, status } = this.#view;
    this.#opened?.controls.update(leds, status.alerts, (alert) => this.#alertRow(alert));
  }

  #close() {
    this.#opened?.controls.node.remove();
    this.#opened?.board.select(undefined);
    this.#opened = undefined;
  }

  #call(action, light, data) {
    this.#callService("is31fl", action, { leds: `${this.#view.layout.bridge}/${light}`, ...data });
  }

  /** Promises whether it worked. Home Assistant shows an error itself. */
  #callService(domain, action, data) {
    return this.#hass.callService(domain, action, data).then(() => true, () => false);
  }
}

function faultRow(text) {
  const mark = element("span", { className: "mark cross" });
  return element("li", { className: "row fault" }, mark, element("span", { className: "name" }, text));
}
