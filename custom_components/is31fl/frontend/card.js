/** @import { Alert, CallService, CardConfig, Hass, Layout, Led } from "./types.js" */
/** @import { Named, ServiceData, Update } from "./types.js" */
import { Board } from "./board.js";
import { describeFault, describeLed, describeProblem } from "./descriptions.js";
import { element, fireEvent } from "./dom.js";
import { CLOSED_VIEW, Feed, mergeUpdate } from "./feed.js";
import { DIRECTIONS, findNeighbour } from "./geometry.js";
import { LedControls } from "./led-controls.js";
import { STYLES } from "./styles.js";
import { loadTranslations, untranslated } from "./translations.js";
import { ZoneEditor } from "./zone-editor.js";

const MAX_LISTED_FAULTS = 5;

/** The dashboard card: the LEDs of one bridge, with their alerts and faults. */
export class Is31flCard extends HTMLElement {
  /** @type {CardConfig | undefined} */
  #config;
  /** @type {Hass | undefined} */
  #hass;
  /** @type {Feed | undefined} */
  #feed;
  #translate = untranslated;
  #view = CLOSED_VIEW;
  #snapshotTime = 0;
  /** @type {Board[]} */
  #boards = [];
  /** @type {Led | undefined} */
  #hoveredLed;
  /** @type {{ controls: LedControls, board: Board } | undefined} */
  #opened;

  #title = element("h2");
  #message = element("p", { className: "message", role: "status" });
  #chips = element("div");
  #caption = element("p", { className: "caption", ariaHidden: "true" });
  #notices = element("ul");

  /** Create the form that configures the card. */
  static getConfigElement() {
    return document.createElement("is31fl-card-editor");
  }

  /** Return the configuration of a newly added card. */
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

  /**
   * Validate a configuration and show its bridge.
   * @param {CardConfig} config
   */
  setConfig(config) {
    if (config.chips !== undefined && !Array.isArray(config.chips)) {
      throw new Error("chips must be a list of chip ids");
    }
    this.#config = config;
    this.#unsubscribe();
    this.#subscribe();
  }

  /**
   * Store Home Assistant's state, and subscribe to the bridge if the card has not yet.
   * @param {Hass} hass
   */
  set hass(hass) {
    this.#hass = hass;
    this.#subscribe();
  }

  /** Subscribe to the bridge when the card is added to the page. */
  connectedCallback() {
    this.#subscribe();
  }

  /** Unsubscribe when the card is removed from the page. */
  disconnectedCallback() {
    this.#unsubscribe();
  }

  /** Estimate the card's height for a masonry view, in units of 50 pixels. */
  getCardSize() {
    return 2 + 3 * (this.#boards.length || 1);
  }

  /** Return the card's default and smallest width in a sections view. */
  getGridOptions() {
    return { columns: 12, min_columns: 6 };
  }

  #subscribe() {
    if (this.#feed || !this.isConnected || !this.#hass || !this.#config) return;
    this.#feed = new Feed(this.#hass.connection, this.#config.bridge?.toString(), {
      prepare: async () => {
        if (this.#hass) this.#translate = await loadTranslations(this.#hass);
      },
      onUpdate: (update) => this.#onUpdate(update),
    });
  }

  #unsubscribe() {
    this.#feed?.close();
    this.#feed = undefined;
  }

  /** @param {Update} update */
  #onUpdate(update) {
    // While the integration is missing, there are no texts with which to say so.
    if (this.#translate === untranslated) return;
    this.#view = mergeUpdate(this.#view, update);
    if (update.leds) this.#snapshotTime = performance.now();
    if (update.layout) this.#renderLayout(update.layout);
    if (update.layout || update.status || update.closed) this.#renderStatus();
    const age = (performance.now() - this.#snapshotTime) / 1000;
    for (const board of this.#boards) board.update(this.#view, age);
    this.#updateControls();
    this.#showCaption(this.#hoveredLed);
  }

  /** @param {Layout} layout */
  #renderLayout(layout) {
    const ids = new Set(this.#config?.chips?.map(String));
    const all = layout.chips.filter((chip) => chip.leds.length);
    const chips = ids.size ? [...ids].flatMap((id) => all.filter((chip) => chip.id === id)) : all;
    const zoneEditor = layout.saved_zones && this.#createZoneEditor(layout, layout.saved_zones);
    const selection = zoneEditor?.selection;
    this.#opened = undefined;
    this.#boards = chips.map((chip) => {
      /** @type {Board} */
      const board = new Board(chip, {
        translate: this.#translate,
        callService: this.#callService,
        onClick: (led, isImprecise) => {
          if (selection?.leds) selection.toggle(led);
          else this.#openControls(led, board, isImprecise);
        },
        onHover: (led) => this.#showCaption(led),
        selection,
      });
      return board;
    });
    this.#chips.replaceChildren(...this.#boards.map((board) => board.node));
    if (zoneEditor) this.#chips.append(zoneEditor.node);
  }

  /**
   * @param {Layout} layout
   * @param {Named[]} savedZones
   */
  #createZoneEditor({ bridge, entry }, savedZones) {
    return new ZoneEditor(savedZones, {
      translate: this.#translate,
      onSave: (name, leds) =>
        this.#callService("is31fl", "save_zone", {
          name,
          leds: leds.map((led) => `${bridge}/${led.id}`),
        }),
      onDelete: (name) =>
        this.#callService("is31fl", "delete_zone", { name, config_entry_id: entry }),
      onPick: (leds) => {
        this.#closeControls();
        for (const board of this.#boards) board.markPicked(leds);
      },
    });
  }

  #renderStatus() {
    const { layout, status } = this.#view;
    this.#title.textContent = this.#config?.title ?? layout?.name ?? "";
    this.#message.textContent = describeProblem(this.#translate, this.#config?.chips, this.#view);
    const leds = new Map(this.#boards.flatMap(({ chip }) => chip.leds.map((led) => [led.id, led])));
    const faults = status.faults.flatMap((fault) => {
      const led = leds.get(fault.led);
      return led ? describeFault(this.#translate, led, fault) : [];
    });
    const unlisted = faults.splice(MAX_LISTED_FAULTS).length;
    if (unlisted) faults.push(this.#translate("card_more_faults", { count: unlisted }));
    this.#notices.replaceChildren(
      ...(status.online ? status.alerts : []).map((alert) => this.#createAlertRow(alert)),
      ...faults.map(createFaultRow),
    );
  }

  /** @param {Alert} alert */
  #createAlertRow({ name, title, color, priority, showing }) {
    const swatch = element("span", { className: "mark swatch" });
    swatch.style.background = `rgb(${color})`;
    const dismiss = element(
      "button",
      {
        className: "text",
        ariaLabel: this.#translate("card_dismiss_alert", { alert: title }),
        onclick: () => this.#callLightAction("dismiss", "all", { name }),
      },
      this.#translate("card_dismiss"),
    );
    const noteText = this.#translate(showing ? "card_priority" : "card_covered", { priority });
    const note = element("span", { className: "note" }, noteText);
    const label = element("span", { className: "name" }, title, " ", note);
    return element("li", { className: "row alert" }, swatch, label, dismiss);
  }

  /** @param {Led | undefined} led */
  #showCaption(led) {
    this.#hoveredLed = led;
    this.#caption.textContent = led ? describeLed(this.#translate, led, this.#view) : "";
  }

  /**
   * Open Home Assistant's dialog for an LED, or the card's own controls where that will not do.
   *
   * The dialog needs an entity, says "Off" under an alert, and has no way to the next LED.
   * @param {Led} led
   * @param {Board} board
   * @param {boolean} isImprecise Whether the tap may have been meant for a neighbour.
   * @param {string} focusSelector Selects the control that gets the focus.
   */
  #openControls(led, board, isImprecise, focusSelector = "button") {
    this.#closeControls();
    const openDialog = () => fireEvent(this, "hass-more-info", { entityId: led.entity_id });
    if (led.entity_id && !isImprecise && this.#view.leds[led.id]?.layer !== "alert") {
      openDialog();
      return;
    }
    /** @param {string} direction */
    const move = (direction) => {
      const neighbour = findNeighbour(board.chip.leds, led, DIRECTIONS[direction]);
      this.#openControls(neighbour ?? led, board, true, `.${direction}`);
    };
    const controls = new LedControls(led, {
      translate: this.#translate,
      onSet: (look) => this.#callLightAction("breathe", led.id, { preset: "off", ...look }),
      onMove: isImprecise ? move : undefined,
      onDetails: openDialog,
      onClose: () => {
        this.#closeControls();
        board.focus(led);
      },
    });
    this.#opened = { controls, board };
    this.#updateControls();
    board.markOpen(led);
    board.node.append(controls.node);
    /** @type {HTMLElement} */ (controls.node.querySelector(focusSelector)).focus();
  }

  #updateControls() {
    this.#opened?.controls.update(this.#view, (alert) => this.#createAlertRow(alert));
  }

  #closeControls() {
    this.#opened?.controls.node.remove();
    this.#opened?.board.markOpen(undefined);
    this.#opened = undefined;
  }

  /**
   * Call one of the integration's actions on a light of this bridge.
   * @param {string} action
   * @param {string} light
   * @param {ServiceData} data
   */
  #callLightAction(action, light, data) {
    this.#callService("is31fl", action, { leds: `${this.#view.layout?.bridge}/${light}`, ...data });
  }

  /**
   * Call an action, and return whether it succeeded. Home Assistant shows any error itself.
   * @type {CallService}
   */
  #callService = async (domain, action, data) => {
    try {
      await this.#hass?.callService(domain, action, data);
      return true;
    } catch {
      return false;
    }
  };
}

/** @param {string} text */
function createFaultRow(text) {
  const mark = element("span", { className: "mark cross" });
  const label = element("span", { className: "name" }, text);
  return element("li", { className: "row fault" }, mark, label);
}
