/** @import { CallService, Chip, Dimmer, Translate } from "./types.js" */
import { element } from "./dom.js";

/** A chip's dimmer and power switch. Each is left out if its entity is disabled. */
export class ChipControls {
  #dimmer = element("input", { type: "range", min: "0", max: "100" });
  #percent = element("span", { className: "note percent", ariaHidden: "true" });
  #power = element(
    "button",
    { className: "power", role: "switch" },
    element("ha-icon", { icon: "mdi:power" }),
  );
  #isDragging = false;

  /**
   * @param {Chip} chip
   * @param {Translate} translate
   * @param {CallService} callService
   */
  constructor(chip, translate, callService) {
    const dimmer = this.#dimmer;
    dimmer.ariaLabel = translate("card_dimmer", { chip: chip.name });
    dimmer.oninput = () => {
      this.#isDragging = true;
      this.#percent.textContent = `${dimmer.value}%`;
    };
    dimmer.onchange = () => {
      this.#isDragging = false;
      callService("number", "set_value", {
        entity_id: chip.dimmer_entity,
        value: dimmer.valueAsNumber,
      });
    };
    dimmer.onblur = () => {
      this.#isDragging = false;
    };
    this.#power.ariaLabel = translate("card_power", { chip: chip.name });
    this.#power.onclick = () => {
      const action = this.#power.ariaChecked === "true" ? "turn_off" : "turn_on";
      callService("switch", action, { entity_id: chip.power_entity });
    };
    this.node = element(
      "div",
      { className: "master" },
      ...(chip.dimmer_entity ? [dimmer, this.#percent] : []),
      chip.power_entity && this.#power,
    );
  }

  /**
   * Show the chip's dimmer and power, but leave the slider alone while it is being dragged.
   * @param {Dimmer} [dimmer]
   * @param {boolean} [isUnreachable]
   */
  update({ percent, power } = { percent: 100, power: true }, isUnreachable = false) {
    this.#dimmer.disabled = isUnreachable;
    this.#power.disabled = isUnreachable;
    this.#power.ariaChecked = String(power);
    if (this.#isDragging) return;
    this.#dimmer.value = String(percent);
    this.#percent.textContent = `${Math.round(percent)}%`;
  }
}
