import { element } from "./dom.js";
import { peakOf } from "./glow.js";

const ARROWS = { left: [-1, 0], up: [0, -1], down: [0, 1], right: [1, 0] };

/** A panel for one LED: the alert that covers it, or its own controls, and a way to its neighbours. */
export class Controls {
  #led;
  #alert = element("ul");
  #own;
  #brightness = element("input", { type: "range", min: 1, max: 100 });
  #color = element("input", { type: "color", value: "#ffffff" });
  #drawn;

  /** `set` takes the LED's new look. `move` takes a direction, and `details` opens its dialog. */
  constructor(led, { say, set, close, move, details }) {
    this.#led = led;
    const button = (key, onclick) => element("button", { className: "text", onclick }, say(key));
    const field = (key, input) => element("label", {}, say(key), input);
    const arrow = ([name, direction]) =>
      element(
        "button",
        { className: `arrow ${name}`, ariaLabel: say(`card_${name}`), onclick: () => move(direction, name) },
        element("ha-icon", { icon: `mdi:chevron-${name}` }),
      );
    const [brightness, color] = [this.#brightness, this.#color];
    brightness.onchange = () => set({ brightness_pct: brightness.valueAsNumber });
    color.onchange = () => set({ rgb_color: color.value.match(/\w\w/g).map((hex) => parseInt(hex, 16)) });

    this.#own = element(
      "div",
      { className: "row" },
      field("card_brightness", brightness),
      !led.outputs.single && field("card_colour", color),
      button("card_on", () => set({})),
      button("card_off", () => set({ brightness: 0 })),
    );
    this.node = element(
      "div",
      {
        className: "controls",
        role: "group",
        ariaLabel: say("card_controls", { led: led.name }),
        onkeydown: (event) => event.key === "Escape" && close(),
      },
      element(
        "div",
        { className: "row" },
        element("span", { className: "name" }, led.name),
        led.entity_id && button("card_details", details),
        button("card_close", close),
      ),
      this.#alert,
      this.#own,
      move && element("div", { className: "row arrows" }, ...Object.entries(ARROWS).map(arrow)),
    );
  }

  /** `drawAlert` makes the row of the alert that covers the LED, if one does. */
  update(leds, alerts, drawAlert) {
    const shown = leds[this.#led.id];
    const alert = alerts.find(({ name }) => name === shown?.alert);
    const look = JSON.stringify([alert, shown?.brightness, shown?.color]);
    if (look === this.#drawn) return; // or a slider would jump under the finger
    this.#drawn = look;
    this.#alert.replaceChildren(...(alert ? [drawAlert(alert)] : []));
    this.#own.hidden = Boolean(alert);
    this.#brightness.value = Math.ceil((shown?.brightness ?? 255) / 2.55);
    const peak = shown && peakOf(this.#led, shown);
    if (peak?.level) this.#color.value = `#${peak.rgb.map((v) => v.toString(16).padStart(2, "0")).join("")}`;
  }
}
