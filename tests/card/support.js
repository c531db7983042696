// Records as the feed sends them, for the card's unit tests.
import { readFileSync } from "node:fs";
import { loadTranslations } from "../../custom_components/is31fl/frontend/translations.js";

const ENGLISH = new URL("../../custom_components/is31fl/translations/en.json", import.meta.url);

export const RGB_OUTPUTS = { red: "SW1/CS1", green: "SW2/CS1", blue: "SW3/CS1" };
export const BREATH = { rise: 1, hold: 0.5, fall: 2, rest: 0.5, stagger: 0 };

/** Create a single-colour LED. */
export function createLed(overrides) {
  const names = { id: "door", name: "Door", chip: "panel", entity_id: null };
  const outputs = { single: "SW1/CS1" };
  return { ...names, position: [0, 0], outputs, tint: null, ceiling: 1, ...overrides };
}

/** Create the state of an LED that is steadily on at full brightness. */
export function createState(overrides) {
  const look = { state: "ON", brightness: 255, color: null, engine: null, breath: null };
  return { layer: "own", alert: null, ...look, elapsed: null, levels: {}, ...overrides };
}

/** Create the view of an online bridge whose one chip has the LED "door". */
export function createView(state, status) {
  return {
    layout: { bridge: "hall", chips: [{ id: "panel", leds: [createLed()] }] },
    status: { online: true, lost_chips: [], dimmers: {}, faults: [], alerts: [], ...status },
    leds: { door: state },
    closed: false,
  };
}

/** Return a function that translates with the integration's real English texts. */
export function loadEnglish() {
  const { common } = JSON.parse(readFileSync(ENGLISH, "utf8"));
  return loadTranslations({ language: "en", callWS: async () => common });
}
