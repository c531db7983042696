/** @import { Led, Named, Translate } from "./types.js" */
import { element } from "./dom.js";
import { LedSelection } from "./selection.js";

/** A form that saves the picked LEDs as a zone. While it is open, it also lists the saved zones. */
export class ZoneEditor {
  #translate;
  #count = element("span", { className: "name note", role: "status" });
  #name;
  #saveButton;
  #openButton;
  #form;

  /**
   * @param {Named[]} savedZones
   * @param {object} options
   * @param {Translate} options.translate
   * @param {(name: string, leds: Led[]) => Promise<boolean>} options.onSave Resolves to success.
   * @param {(id: string) => void} options.onDelete
   * @param {(leds: Set<Led> | undefined) => void} options.onPick
   */
  constructor(savedZones, { translate, onSave, onDelete, onPick }) {
    this.#translate = translate;
    this.selection = new LedSelection(() => {
      if (!this.selection.leds) this.#name.value = "";
      this.#render();
      onPick(this.selection.leds);
    });
    const close = () => this.selection.set(undefined);
    /** @type {(key: string, properties: Partial<HTMLButtonElement>) => HTMLButtonElement} */
    const button = (key, properties) =>
      element("button", { className: "text", type: "button", ...properties }, translate(key));
    const rows = savedZones.map(({ id, name }) =>
      element(
        "li",
        { className: "row" },
        element("span", { className: "name" }, name),
        button("card_delete", {
          ariaLabel: translate("card_delete_zone", { zone: name }),
          onclick: () => onDelete(id),
        }),
      ),
    );
    const label = translate("card_zone_name");
    this.#name = element("input", {
      className: "name",
      type: "text",
      placeholder: label,
      ariaLabel: label,
    });
    this.#name.oninput = () => this.#render();
    this.#saveButton = button("card_save", { type: "submit" });
    this.#openButton = button("card_new_zone", { onclick: () => this.selection.set([]) });
    this.#form = element(
      "form",
      { className: "zone", onkeydown: (event) => event.key === "Escape" && close() },
      element("div", { className: "row" }, this.#count),
      element(
        "div",
        { className: "row" },
        this.#name,
        this.#saveButton,
        button("card_cancel", { onclick: close }),
      ),
      element("ul", {}, ...rows),
    );
    this.#form.onsubmit = async (event) => {
      event.preventDefault();
      if (await onSave(this.#name.value.trim(), [...(this.selection.leds ?? [])])) close();
    };
    this.node = element("div", { className: "zones" }, this.#openButton, this.#form);
    this.#render();
  }

  #render() {
    const { leds } = this.selection;
    const count = leds?.size ?? 0;
    this.#openButton.hidden = Boolean(leds);
    this.#form.hidden = !leds;
    this.#count.textContent = this.#translate(count ? "card_zone_count" : "card_zone_hint", {
      count,
    });
    this.#saveButton.disabled = !count || !this.#name.value.trim();
  }
}
