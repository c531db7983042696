import { element } from "./dom.js";
import { glowsOf, setPhase } from "./glow.js";

// Up to this many columns there is room for a name under each LED.
const MOST_NAMED_COLUMNS = 6;
const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** One chip's LEDs, at their positions. It is one tab stop; the arrow keys move within it. */
export class Board {
  #chip;
  #cells;
  #note = element("span", { className: "note" });

  /** `onOpen` gets the LED that was tapped, and `onPoint` the one under the pointer or the focus. */
  constructor(chip, onOpen, onPoint) {
    this.#chip = chip;
    const span = (axis) => {
      const values = chip.leds.map((led) => led.position[axis]);
      return { first: Math.min(...values), count: Math.max(...values) - Math.min(...values) + 1 };
    };
    const [columns, rows] = [span(0), span(1)];
    const named = columns.count <= MOST_NAMED_COLUMNS;

    this.#cells = chip.leds.map((led, index) => {
      const lens = element("span", { className: "lens" });
      const label = named && element("span", { className: "label" }, led.name);
      const button = element("button", { className: "led", tabIndex: index ? -1 : 0 }, lens, label);
      button.dataset.led = led.id;
      button.style.setProperty("--x", led.position[0] - columns.first);
      button.style.setProperty("--y", led.position[1] - rows.first);
      button.onclick = () => onOpen(led);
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
    grid.classList.toggle("named", named);
    grid.style.setProperty("--columns", columns.count);
    grid.style.setProperty("--rows", rows.count);
    this.node = element(
      "section",
      {},
      element("h3", {}, element("span", { className: "name" }, chip.name), this.#note),
      element("div", { className: "board", role: "group", ariaLabel: chip.name }, grid),
    );
  }

  /** `age` is the seconds since the snapshot came, and `describe` puts an LED into words. */
  update({ status, leds, age }, describe) {
    const lost = status.lost_chips.includes(this.#chip.id);
    const unreachable = lost || !status.online;
    this.#note.textContent = lost && status.online ? "Not answering" : this.#chip.model;
    this.node.classList.toggle("unreachable", unreachable);
    const faulty = new Set(status.faults.map((fault) => fault.led));
    for (const cell of this.#cells) {
      const shown = unreachable ? undefined : leds[cell.led.id];
      cell.button.ariaLabel = describe(cell.led);
      cell.button.classList.toggle("faulty", faulty.has(cell.led.id));
      cell.button.classList.toggle("alerting", shown?.layer === "alert");
      const levels = shown?.layer === "frame" ? shown.levels : undefined;
      const look = JSON.stringify({ ...shown, elapsed: undefined, levels });
      if (look !== cell.look) {
        cell.look = look;
        cell.lens.replaceChildren(...(shown ? glowsOf(cell.led.outputs, shown) : []));
      }
    }
    // A pass of its own: asking for animations between style changes would restyle each time.
    for (const { led, lens } of this.#cells) {
      if (leds[led.id]?.breath) setPhase([...lens.children], leds[led.id].elapsed + age);
    }
  }

  #moveFocus(from, event) {
    if (!(event.key in DIRECTIONS)) return;
    event.preventDefault();
    const [dx, dy] = DIRECTIONS[event.key];
    let nearest;
    for (const { led, button } of this.#cells) {
      const [x, y] = [led.position[0] - from.position[0], led.position[1] - from.position[1]];
      const ahead = x * dx + y * dy;
      const distance = ahead + 3 * Math.abs(x * dy + y * dx); // prefers the same row or column
      if (ahead > 0 && !(nearest?.distance <= distance)) nearest = { distance, button };
    }
    nearest?.button.focus();
  }
}
