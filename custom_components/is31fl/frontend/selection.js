/** @import { Led } from "./types.js" */

/** The LEDs that have been picked for a new zone. */
export class LedSelection {
  /**
   * The LEDs in the order in which they were picked, or undefined while no zone is being made.
   * @type {Set<Led> | undefined}
   */
  leds;
  /** @type {Led[]} */
  #beforeDrag = [];
  #onChange;

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.#onChange = onChange;
  }

  /**
   * Replace the picked LEDs, or with undefined stop picking.
   * @param {Led[] | undefined} leds
   */
  set(leds) {
    this.leds = leds && new Set(leds);
    this.#onChange();
  }

  /**
   * Pick an LED, or drop it if it is picked.
   * @param {Led} led
   */
  toggle(led) {
    const others = [...(this.leds ?? [])].filter((other) => other !== led);
    this.set(this.leds?.has(led) ? others : [...others, led]);
  }

  /** Remember the LEDs that a drag will add to. */
  beginDrag() {
    this.#beforeDrag = [...(this.leds ?? [])];
  }

  /**
   * Pick the LEDs that the drag spans, and drop those that it has left again.
   * @param {Led[]} leds
   */
  drag(leds) {
    this.set([...this.#beforeDrag, ...leds]);
  }
}
