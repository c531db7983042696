import { element, fire } from "./dom.js";

const LABELS = { title: "Title", bridge: "Bridge", chips: "Chips" };
const HELPERS = {
  title: "The bridge's name, if left empty.",
  bridge: "The first one, if left empty.",
  chips: "All of them, if left empty.",
};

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
    await customElements.whenDefined("ha-form");
    this.#form = element("ha-form", {
      hass: this.#hass,
      computeLabel: ({ name }) => LABELS[name],
      computeHelper: ({ name }) => HELPERS[name],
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
    for (const key of Object.keys(LABELS)) {
      if (!config[key]?.length) delete config[key];
    }
    fire(this, "config-changed", { config });
  }
}
