/** @import { Alert, Led, ServiceData, Translate, View } from "./types.js" */
import { formatHex, parseHex, peakColor, toPercent } from "./color.js";
import { element } from "./dom.js";
import { DIRECTIONS } from "./geometry.js";

/** A panel for one LED: its controls or the alert that covers it, and arrows to its neighbours. */
export class LedControls {
  #led;
  #alert = element("ul");
  #inputs;
  #brightness = element("input", { type: "range", min: "1", max: "100" });
  #color = element("input", { type: "color", value: "#ffffff" });
  #renderKey = "";

  /**
   * @param {Led} led
   * @param {object} options
   * @param {Translate} options.translate
   * @param {(look: ServiceData) => void} options.onSet
   * @param {() => void} options.onClose
   * @param {() => void} options.onDetails
   * @param {(direction: string) => void} [options.onMove] Without it, there are no arrows.
   */
  constructor(led, { translate, onSet, onClose, onDetails, onMove }) {
    this.#led = led;
    /** @type {(key: string, onclick: () => void) => HTMLElement} */
    const button = (key, onclick) =>
      element("button", { className: "text", onclick }, translate(key));
    /** @param {string} direction */
    const arrow = (direction) =>
      element(
        "button",
        {
          className: `arrow ${direction}`,
          ariaLabel: translate(`card_${direction}`),
          onclick: () => onMove?.(direction),
        },
        element("ha-icon", { icon: `mdi:chevron-${direction}` }),
      );
    this.#brightness.onchange = () => onSet({ brightness_pct: this.#brightness.valueAsNumber });
    this.#color.onchange = () => onSet({ rgb_color: parseHex(this.#color.value) });

    this.#inputs = element(
      "div",
      { className: "row" },
      element("label", {}, translate("card_brightness"), this.#brightness),
      !led.outputs.single && element("label", {}, translate("card_colour"), this.#color),
      button("card_on", () => onSet({})),
      button("card_off", () => onSet({ brightness: 0 })),
    );
    this.node = element(
      "div",
      {
        className: "controls",
        role: "group",
        ariaLabel: translate("card_controls", { led: led.name }),
        onkeydown: (event) => event.key === "Escape" && onClose(),
      },
      element(
        "div",
        { className: "row" },
        element("span", { className: "name" }, led.name),
        led.entity_id && button("card_details", onDetails),
        button("card_close", onClose),
      ),
      this.#alert,
      this.#inputs,
      onMove && element("div", { className: "row arrows" }, ...Object.keys(DIRECTIONS).map(arrow)),
    );
  }

  /**
   * Show the LED's brightness and colour, or the alert that covers it.
   * @param {View} view
   * @param {(alert: Alert) => HTMLElement} createAlertRow
   */
  update({ leds, status }, createAlertRow) {
    const state = leds[this.#led.id];
    const alert = status.alerts.find(({ name }) => name === state?.alert);
    const renderKey = JSON.stringify([alert, state?.brightness, state?.color]);
    // Setting an unchanged value would make the slider jump while it is being dragged.
    if (renderKey === this.#renderKey) return;
    this.#renderKey = renderKey;
    this.#alert.replaceChildren(...(alert ? [createAlertRow(alert)] : []));
    this.#inputs.hidden = Boolean(alert);
    this.#brightness.value = String(toPercent(state?.brightness ?? 255));
    const peak = state && peakColor(this.#led, state);
    if (peak?.level) this.#color.value = formatHex(peak.rgb);
  }
}
