/** @import { Glow } from "./glow.js" */
/** @import { LedSelection } from "./selection.js" */
/** @import { CallService, Chip, Led, Point, Translate, View } from "./types.js" */
import { ChipControls } from "./chip-controls.js";
import { dimmerFactor } from "./color.js";
import { describeLed } from "./descriptions.js";
import { element } from "./dom.js";
import { compactAxis, DIRECTIONS, findInRectangle, findNeighbour } from "./geometry.js";
import { computeGlows } from "./glow.js";

// Up to this many columns there is room for a name under each LED.
const MAX_LABELLED_COLUMNS = 6;
// A tap on an LED that is narrower than this may have been meant for its neighbour.
const MIN_TOUCH_TARGET_PX = 32;
/** @type {Record<string, Point>} */
const ARROW_KEYS = {
  ArrowLeft: DIRECTIONS.left,
  ArrowRight: DIRECTIONS.right,
  ArrowUp: DIRECTIONS.up,
  ArrowDown: DIRECTIONS.down,
};
const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

/** One chip's LEDs, at their positions. It is one tab stop; the arrow keys move within it. */
export class Board {
  /** @type {{ led: Led, button: HTMLElement, lens: HTMLElement, renderKey: string }[]} */
  #cells;
  #controls;
  #translate;
  #note = element("span", { className: "note" });

  /**
   * @param {Chip} chip
   * @param {object} options
   * @param {Translate} options.translate
   * @param {CallService} options.callService
   * @param {(led: Led, isImprecise: boolean) => void} options.onClick
   * @param {(led: Led | undefined) => void} options.onHover Also follows the keyboard's focus.
   * @param {LedSelection} [options.selection] Gets the drags, if the bridge can save zones.
   */
  constructor(chip, { translate, callService, onClick, onHover, selection }) {
    this.chip = chip;
    this.#translate = translate;
    this.#controls = new ChipControls(chip, translate, callService);
    const columns = compactAxis(chip.leds.map((led) => led.position[0]));
    const rows = compactAxis(chip.leds.map((led) => led.position[1]));
    const hasLabels = columns.size <= MAX_LABELLED_COLUMNS;

    this.#cells = chip.leds.map((led, index) => {
      const lens = element("span", { className: "lens" });
      const label = hasLabels && element("span", { className: "label" }, led.name);
      const button = element("button", { className: "led", tabIndex: index ? -1 : 0 }, lens, label);
      button.dataset.led = led.id;
      button.style.setProperty("--x", String(columns.offsets.get(led.position[0])));
      button.style.setProperty("--y", String(rows.offsets.get(led.position[1])));
      button.onclick = (event) =>
        onClick(led, event.pointerType === "touch" && button.offsetWidth < MIN_TOUCH_TARGET_PX);
      button.onpointerenter = () => onHover(led);
      button.onpointerleave = () => onHover(undefined);
      button.onblur = () => onHover(undefined);
      button.onkeydown = (event) => this.#moveFocus(led, event);
      button.onfocus = () => {
        for (const cell of this.#cells) cell.button.tabIndex = cell.led === led ? 0 : -1;
        onHover(led);
      };
      return { led, button, lens, renderKey: "" };
    });

    const grid = element("div", { className: "grid" }, ...this.#cells.map((cell) => cell.button));
    if (selection) this.#trackDrags(grid, selection);
    grid.classList.toggle("named", hasLabels);
    grid.style.setProperty("--columns", String(columns.size));
    grid.style.setProperty("--rows", String(rows.size));
    const title = element("h3", { className: "name" }, chip.name, " ", this.#note);
    this.node = element(
      "section",
      {},
      element("div", { className: "row heading" }, title, this.#controls.node),
      element("div", { className: "board", role: "group", ariaLabel: chip.name }, grid),
    );
  }

  /**
   * Show the state of the chip and of each LED.
   * @param {View} view
   * @param {number} age The seconds since the LEDs' states arrived.
   */
  update(view, age) {
    const { status, leds } = view;
    const isLost = status.lost_chips.includes(this.chip.id);
    const isUnreachable = isLost || !status.online;
    const dimmer = status.dimmers[this.chip.id];
    this.#note.textContent =
      isLost && status.online ? this.#translate("card_chip_lost") : this.chip.model;
    this.#controls.update(dimmer, isUnreachable);
    this.node.classList.toggle("unreachable", isUnreachable);
    const faulty = new Set(status.faults.map((fault) => fault.led));
    /** @type {Set<string | null>} */
    const pictures = new Set(
      status.alerts.filter((alert) => alert.is_picture).map((alert) => alert.name),
    );
    for (const cell of this.#cells) {
      const state = isUnreachable ? undefined : leds[cell.led.id];
      cell.button.ariaLabel = describeLed(this.#translate, cell.led, view);
      cell.button.classList.toggle("faulty", faulty.has(cell.led.id));
      cell.button.classList.toggle(
        "alerting",
        state?.layer === "alert" && !pictures.has(state.alert),
      );
      const dimming = state?.urgent ? 1 : dimmerFactor(dimmer);
      const levels = state?.layer === "frame" ? state.levels : undefined;
      const renderKey = JSON.stringify({ ...state, elapsed: undefined, levels, dimming });
      if (renderKey !== cell.renderKey) {
        cell.renderKey = renderKey;
        const glows = state ? computeGlows(cell.led, state, dimming, reducedMotion.matches) : [];
        cell.lens.replaceChildren(...glows.map(createGlow));
      }
    }
    // This is a second pass, because each request for animations applies pending style changes.
    for (const { led, lens } of this.#cells) {
      const state = leds[led.id];
      if (state?.breath) setPhase(lens, (state.elapsed ?? 0) + age);
    }
  }

  /**
   * Mark the LED whose controls are open, or none.
   * @param {Led | undefined} led
   */
  markOpen(led) {
    for (const cell of this.#cells) cell.button.classList.toggle("selected", cell.led === led);
  }

  /**
   * Mark the LEDs that are picked for a new zone, or with undefined stop picking.
   * @param {Set<Led> | undefined} picked
   */
  markPicked(picked) {
    this.node.classList.toggle("picking", Boolean(picked));
    for (const { led, button } of this.#cells) {
      button.classList.toggle("picked", Boolean(picked?.has(led)));
      button.ariaPressed = picked ? String(picked.has(led)) : null;
    }
  }

  /**
   * Move the keyboard's focus to an LED, if one is given.
   * @param {Led | undefined} led
   */
  focus(led) {
    this.#cells.find((cell) => cell.led === led)?.button.focus();
  }

  /**
   * Pick the LEDs in the rectangle that a pointer drags over.
   *
   * A finger must also scroll the page, so it drags only after "New zone" has been chosen.
   * @param {HTMLElement} grid
   * @param {LedSelection} selection
   */
  #trackDrags(grid, selection) {
    /** @type {{ start: Led, hasMoved: boolean } | undefined} */
    let drag;
    /** @param {PointerEvent} event */
    const findLed = (event) => {
      const root = /** @type {ShadowRoot} */ (grid.getRootNode());
      const button = root.elementFromPoint(event.clientX, event.clientY)?.closest(".led");
      return this.#cells.find((cell) => cell.button === button)?.led;
    };
    const endDrag = () => {
      drag = undefined;
    };
    grid.onpointerdown = (event) => {
      const canDrag = event.button === 0 && (event.pointerType !== "touch" || selection.leds);
      const start = canDrag ? findLed(event) : undefined;
      drag = start && { start, hasMoved: false };
      selection.beginDrag();
    };
    grid.onpointermove = (event) => {
      if (!drag || !event.buttons) return;
      const led = findLed(event);
      if (!led || (led === drag.start && !drag.hasMoved)) return;
      drag.hasMoved = true;
      // With the pointer captured, releasing it does not click an LED.
      grid.setPointerCapture(event.pointerId);
      selection.drag(findInRectangle(this.chip.leds, drag.start.position, led.position));
    };
    grid.onpointerup = endDrag;
    grid.onpointercancel = endDrag;
  }

  /**
   * @param {Led} from
   * @param {KeyboardEvent} event
   */
  #moveFocus(from, event) {
    if (!(event.key in ARROW_KEYS)) return;
    event.preventDefault();
    this.focus(findNeighbour(this.chip.leds, from, ARROW_KEYS[event.key]));
  }
}

/** @param {Glow} glow */
function createGlow({ color, opacity, animation }) {
  const node = element("span", { className: "glow" });
  Object.assign(node.style, { color, opacity });
  if (animation) node.animate(animation.keyframes, animation.timing);
  return node;
}

/**
 * Move the animations in a lens to the phase that the real LED has.
 * @param {HTMLElement} lens
 * @param {number} seconds
 */
function setPhase(lens, seconds) {
  for (const animation of [...lens.children].flatMap((glow) => glow.getAnimations())) {
    animation.currentTime = seconds * 1000;
  }
}
