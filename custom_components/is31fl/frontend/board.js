import { element } from "./dom.js";
import { glowsOf, setPhase, shareOf } from "./glow.js";
import { MasterControls } from "./master.js";

// Up to this many columns there is room for a name under each LED.
const MOST_NAMED_COLUMNS = 6;
const SMALLEST_TARGET = 32;
const KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** One chip's LEDs, at their positions. It is one tab stop; the arrow keys move within it. */
export class Board {
  #chip;
  #cells;
  #master;
  #say;
  #note = element("span", { className: "note" });

  /**
   * `onOpen` gets the LED that was tapped, and `onPoint` the one under the pointer or the focus.
   * `zones` hears of drags, if the bridge can save zones.
   */
  constructor(chip, { say, callService, onOpen, onPoint, zones }) {
    this.#chip = chip;
    this.#say = say;
    this.#master = new MasterControls(chip, say, callService);
    const [columns, rows] = [0, 1].map((axis) => closedUp(chip.leds.map((led) => led.position[axis])));
    const named = columns.count <= MOST_NAMED_COLUMNS;

    this.#cells = chip.leds.map((led, index) => {
      const lens = element("span", { className: "lens" });
      const label = named && element("span", { className: "label" }, led.name);
      const button = element("button", { className: "led", tabIndex: index ? -1 : 0 }, lens, label);
      button.dataset.led = led.id;
      button.style.setProperty("--x", columns.places.get(led.position[0]));
      button.style.setProperty("--y", rows.places.get(led.position[1]));
      // A finger may have meant the neighbour of a small dot.
      button.onclick = (event) => onOpen(led, event.pointerType === "touch" && button.offsetWidth < SMALLEST_TARGET);
      button.onpointerenter = () => onPoint(led);
      button.onpointerleave = button.onblur = () => onPoint(undefined);
      button.onkeydown = (event) => this.#moveFocus(led, event);
      button.onfocus = () => {
        for (const cell of this.#cells) cell.button.tabIndex = cell.led === led ? 0 : -1;
        onPoint(led);
      };
      return { led, button, lens, look: undefined };
    });

    const grid = element("div", { className: "grid" }, ...this.#cells.map((cell) => cell.button));
    if (zones) this.#followDrags(grid, zones);
    grid.classList.toggle("named", named);
    grid.style.setProperty("--columns", columns.count);
    grid.style.setProperty("--rows", rows.count);
    const title = element("h3", { className: "name" }, chip.name, " ", this.#note);
    this.node = element(
      "section",
      {},
      element("div", { className: "row heading" }, title, this.#master.node),
      element("div", { className: "board", role: "group", ariaLabel: chip.name }, grid),
    );
  }

  /** `age` is the seconds since the snapshot came, and `describe` puts an LED into words. */
  update({ status, leds, age }, describe) {
    const lost = status.lost_chips.includes(this.#chip.id);
    const unreachable = lost || !status.online;
    const dimmer = status.dimmers[this.#chip.id];
    this.#note.textContent = lost && status.online ? this.#say("card_chip_lost") : this.#chip.model;
    this.#master.update(dimmer, unreachable);
    this.node.classList.toggle("unreachable", unreachable);
    const faulty = new Set(status.faults.map((fault) => fault.led));
    const pictures = new Set(status.alerts.filter((alert) => alert.is_picture).map((alert) => alert.name));
    for (const cell of this.#cells) {
      const shown = unreachable ? undefined : leds[cell.led.id];
      cell.button.ariaLabel = describe(cell.led);
      cell.button.classList.toggle("faulty", faulty.has(cell.led.id));
      cell.button.classList.toggle("alerting", shown?.layer === "alert" && !pictures.has(shown.alert));
      const share = shown?.urgent ? 1 : shareOf(dimmer);
      const levels = shown?.layer === "frame" ? shown.levels : undefined;
      const look = JSON.stringify({ ...shown, elapsed: undefined, levels, share });
      if (look !== cell.look) {
        cell.look = look;
        cell.lens.replaceChildren(...(shown ? glowsOf(cell.led, shown, share) : []));
      }
    }
    // A pass of its own: asking for animations between style changes would restyle each time.
    for (const { led, lens } of this.#cells) {
      if (leds[led.id]?.breath) setPhase([...lens.children], leds[led.id].elapsed + age);
    }
  }

  /** Marks the LED whose controls are open, or none. */
  select(led) {
    for (const cell of this.#cells) cell.button.classList.toggle("selected", cell.led === led);
  }

  /** Marks the LEDs of a zone in the making, or with none ends that. */
  markPicked(picked) {
    this.node.classList.toggle("picking", Boolean(picked));
    for (const { led, button } of this.#cells) {
      button.classList.toggle("picked", Boolean(picked?.has(led)));
      button.ariaPressed = picked ? String(picked.has(led)) : null;
    }
  }

  focus(led) {
    this.#cells.find((cell) => cell.led === led)?.button.focus();
  }

  /** The nearest LED in a direction, if there is one. */
  neighbour(from, [dx, dy]) {
    let nearest;
    for (const { led } of this.#cells) {
      const [x, y] = [led.position[0] - from.position[0], led.position[1] - from.position[1]];
      const ahead = x * dx + y * dy;
      const distance = ahead + 3 * Math.abs(x * dy + y * dx); // prefers the same row or column
      if (ahead > 0 && !(nearest?.distance <= distance)) nearest = { distance, led };
    }
    return nearest?.led;
  }

  /** A finger has to scroll the page too, so it drags only once "New zone" has been chosen. */
  #followDrags(grid, zones) {
    let start;
    const cellAt = (event) => {
      const under = grid.getRootNode().elementFromPoint(event.clientX, event.clientY)?.closest(".led");
      return this.#cells.find((cell) => cell.button === under);
    };
    grid.onpointerdown = (event) => {
      const cell = (event.pointerType !== "touch" || zones.picked) && event.button === 0 && cellAt(event);
      start = cell && { cell, moved: false };
      zones.beginDrag();
    };
    grid.onpointermove = (event) => {
      const cell = start && event.buttons && cellAt(event);
      if (!cell || (cell === start.cell && !start.moved)) return;
      start.moved = true;
      grid.setPointerCapture(event.pointerId); // so that letting go is no click on an LED
      zones.drag(between(this.#chip.leds, start.cell.led, cell.led));
    };
    grid.onpointerup = grid.onpointercancel = () => (start = undefined);
  }

  #moveFocus(from, event) {
    if (!(event.key in KEYS)) return;
    event.preventDefault();
    this.focus(this.neighbour(from, KEYS[event.key]));
  }
}

/** The LEDs in the rectangle between two, row by row. */
function between(leds, ...corners) {
  const within = (led, axis) => (led.position[axis] - corners[0].position[axis]) * (led.position[axis] - corners[1].position[axis]) <= 0;
  const inside = leds.filter((led) => within(led, 0) && within(led, 1));
  return inside.sort((a, b) => a.position[1] - b.position[1] || a.position[0] - b.position[0]);
}

/** Places along one axis, with no gap wider than one. Smaller steps, as on a ring, stay. */
function closedUp(values) {
  const places = new Map();
  let [last, place] = [undefined, 0];
  for (const value of [...new Set(values)].sort((a, b) => a - b)) {
    place += Math.min(1, value - (last ?? value));
    places.set((last = value), place);
  }
  return { places, count: place + 1 };
}
