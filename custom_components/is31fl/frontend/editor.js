/** @import { Bridge, CardConfig, FormProperties, Hass, Named } from "./types.js" */
import { element, fireEvent } from "./dom.js";
import { loadTranslations, untranslated } from "./translations.js";

const CONFIG_KEYS = /** @type {const} */ (["title", "bridge", "chips"]);

/** The form in which a dashboard's owner configures the card. */
export class Is31flCardEditor extends HTMLElement {
  /** @type {CardConfig | undefined} */
  #config;
  /** @type {Hass | undefined} */
  #hass;
  /** @type {Bridge[]} */
  #bridges = [];
  /** @type {(HTMLElement & FormProperties) | undefined} */
  #form;

  /**
   * Show a configuration in the form.
   * @param {CardConfig} config
   */
  setConfig(config) {
    this.#config = config;
    this.#render();
  }

  /**
   * Pass Home Assistant's state to the form, which the first call creates.
   * @param {Hass} hass
   */
  set hass(hass) {
    if (!this.#hass) this.#createForm(hass);
    this.#hass = hass;
    if (this.#form) this.#form.hass = hass;
  }

  /** @param {Hass} hass */
  async #createForm(hass) {
    // With no answer the lists are empty, and the title can still be edited.
    this.#bridges = await hass.callWS({ type: "is31fl/bridges" }).catch(() => []);
    const translate = await loadTranslations(hass).catch(() => untranslated);
    await customElements.whenDefined("ha-form");
    this.#form = element("ha-form", {
      hass: this.#hass,
      computeLabel: ({ name }) => translate(`editor_${name}`),
      computeHelper: ({ name }) => translate(`editor_${name}_help`),
    });
    this.#form.addEventListener("value-changed", (event) => this.#onChange(event));
    this.#render();
    this.append(this.#form);
  }

  #render() {
    if (!this.#form || !this.#config) return;
    /** @param {Named[]} items */
    const toOptions = (items) => items.map(({ id, name }) => ({ value: id, label: name }));
    const bridge = this.#bridges.find(({ id }) => id === this.#config?.bridge) ?? this.#bridges[0];
    const bridges = toOptions(this.#bridges);
    const chips = toOptions(bridge?.chips ?? []);
    this.#form.data = this.#config;
    this.#form.schema = [
      { name: "title", selector: { text: {} } },
      { name: "bridge", selector: { select: { mode: "dropdown", options: bridges } } },
      { name: "chips", selector: { select: { multiple: true, options: chips } } },
    ];
  }

  /** @param {Event} event */
  #onChange(event) {
    event.stopPropagation();
    /** @type {{ title?: string, bridge?: string, chips?: string[] }} */
    const config = { .../** @type {CustomEvent<{ value: object }>} */ (event).detail.value };
    // The chosen chips belong to the previous bridge.
    if (config.bridge !== this.#config?.bridge) delete config.chips;
    for (const key of CONFIG_KEYS) {
      if (!config[key]?.length) delete config[key];
    }
    fireEvent(this, "config-changed", { config });
  }
}
