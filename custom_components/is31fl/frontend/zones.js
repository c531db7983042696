import { element } from "./dom.js";

/** Picks LEDs for a new zone and saves it. While it is open, it also lists the saved zones. */
export class ZoneMaker {
  /** The LEDs in the order in which they were picked, or undefined while it is closed. */
  picked;
  #say;
  #onChange;
  #remove;
  #beforeDrag = [];
  #count = element("span", { className: "name note", role: "status" });
  #name;
  #save;
  #open;
  #form;
  #saved = element("ul");

  /** `save` takes a name and the LEDs, `remove` a zone's id. Both promise whether they worked. */
  constructor({ say, save, remove, onChange }) {
    [this.#say, this.#remove, this.#onChange] = [say, remove, onChange];
    const button = (key, more) => element("button", { className: "text", type: "button", ...more }, say(key));
    const label = say("card_zone_name");
    this.#name = element("input", { className: "name", type: "text", placeholder: label, ariaLabel: label });
    this.#name.oninput = () => this.#draw();
    this.#save = button("card_save", { type: "submit" });
    this.#open = button("card_new_zone", { onclick: () => this.#pick([]) });
    const onsubmit = async (event) => {
      event.preventDefault();
      if (await save(this.#name.value.trim(), [...this.picked])) this.#pick(undefined);
    };
    this.#form = element(
      "form",
      { className: "zone", onsubmit, onkeydown: (event) => event.key === "Escape" && this.#pick(undefined) },
      element("div", { className: "row" }, this.#count),
      element("div", { className: "row" }, this.#name, this.#save, button("card_cancel", { onclick: () => this.#pick(undefined) })),
      this.#saved,
    );
    this.node = element("div", { className: "zones" }, this.#open, this.#form);
    this.#draw();
  }

  list(zones) {
    const row = ({ id, name }) =>
      element(
        "li",
        { className: "row" },
        element("span", { className: "name" }, name),
        element(
          "button",
          { className: "text", type: "button", ariaLabel: this.#say("card_delete_zone", { zone: name }), onclick: () => this.#remove(id) },
          this.#say("card_delete"),
        ),
      );
    this.#saved.replaceChildren(...zones.map(row));
  }

  toggle(led) {
    const others = [...this.picked].filter((each) => each !== led);
    this.#pick(this.picked.has(led) ? others : [...others, led]);
  }

  beginDrag() {
    this.#beforeDrag = [...(this.picked ?? [])];
  }

  /** `leds` are all that the drag spans by now, so dragging back lets some go again. */
  drag(leds) {
    this.#pick([...this.#beforeDrag, ...leds]);
  }

  #pick(leds) {
    this.picked = leds && new Set(leds);
    if (!leds) this.#name.value = "";
    this.#draw();
    this.#onChange();
  }

  #draw() {
    const count = this.picked?.size;
    [this.#open.hidden, this.#form.hidden] = [Boolean(this.picked), !this.picked];
    this.#count.textContent = count ? this.#say("card_zone_count", { count }) : this.#say("card_zone_hint");
    this.#save.disabled = !count || !this.#name.value.trim();
  }
}
