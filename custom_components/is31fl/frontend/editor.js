import { element, fire } from "./dom.js";
import { wordsFor } from "./words.js";

const KEYS = ["title", "bridge", "chips"];

export class Is31flCardEditor extends HTMLElement {
  #config;
  #hass;
  #bridges;
  #form;

  setConfig(config) {
    this.#config = config;
    this.#draw();
  }

  set hass(hass) {
    if (!this.#hass) this.#load(hass);
    this.#hass = hass;
    if (this.#form) this.#form.hass = hass;
  }

  async #load(hass) {
    // With no answer the lists are empty, and the title can still be edited.
    this.#bridges = await hass.callWS({ type: "is31fl/bridges" }).catch(() => []);
    const say = await wordsFor(hass).catch(() => String);
    await customElements.whenDefined("ha-form");
    this.#form = element("ha-form", {
      hass: this.#hass,
      computeLabel: ({ name }) => say(`editor_${name}`),
      computeHelper: ({ name }) => say(`editor_${name}_help`),
    });
    this.#form.addEventListener("value-changed", (event) => this.#changed(event));
    this.#draw();
    this.append(this.#form);
  }

  #draw() {
    if (!this.#form || !this.#config) return;
    const choices = (items) => items.map(({ id, name }) => ({ value: id, label: name }));
    const bridge = this.#bridges.find(({ id }) => id === this.#config.bridge) ?? this.#bridges[0];
    this.#form.data = this.#config;
    this.#form.schema = [
      { name: "title", selector: { text: {} } },
      { name: "bridge", selector: { select: { mode: "dropdown", options: choices(this.#bridges) } } },
      { name: "chips", selector: { select: { multiple: true, options: choices(bridge?.chips ?? []) } } },
    ];
  }

  #changed(event) {
    event.stopPropagation();
    const config = { ...event.detail.value };
    if (config.bridge !== this.#config.bridge) delete config.chips; // those were the other bridge's
    for (const key of KEYS) {
      if (!config[key]?.length) delete config[key];
    }
    fire(this, "config-changed", { config });
  }
}
