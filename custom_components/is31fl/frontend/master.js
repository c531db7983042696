import { element } from "./dom.js";

/** A chip's dimmer and power. Each is left out if its entity is disabled. */
export class MasterControls {
  #dimmer = element("input", { type: "range", min: 0, max: 100 });
  #percent = element("span", { className: "note percent", ariaHidden: "true" });
  #power = element("button", { className: "power", role: "switch" }, element("ha-icon", { icon: "mdi:power" }));
  #dragging = false;

  constructor(chip, say, callService) {
    const dimmer = this.#dimmer;
    dimmer.ariaLabel = say("card_dimmer", { chip: chip.name });
    dimmer.oninput = () => {
      this.#dragging = true;
      this.#percent.textContent = `${dimmer.value}%`;
    };
    dimmer.onchange = () => {
      this.#dragging = false;
      callService("number", "set_value", { entity_id: chip.dimmer_entity, value: dimmer.valueAsNumber });
    };
    dimmer.onblur = () => (this.#dragging = false);
    this.#power.ariaLabel = say("card_power", { chip: chip.name });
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

  update({ percent, power } = { percent: 100, power: true }, unreachable = false) {
    this.#dimmer.disabled = this.#power.disabled = unreachable;
    this.#power.ariaChecked = String(power);
    if (this.#dragging) return;
    this.#dimmer.value = percent;
    this.#percent.textContent = `${Math.round(percent)}%`;
  }
}
