// Types that the card's modules share. Only the type checker reads this file.

// What the `is31fl/watch` command sends.

/** @typedef {number[]} Rgb Red, green and blue, each from 0 to 255. */
/** @typedef {[x: number, y: number]} Point */
/** @typedef {{ id: string, name: string }} Named */

/**
 * @typedef {object} Led
 * @property {string} id
 * @property {string} name
 * @property {string} chip
 * @property {Point} position
 * @property {Record<string, string>} outputs Keyed by `single`, or by `red`, `green` and so on.
 * @property {Rgb | null} tint The colour in which a single-colour LED is drawn.
 * @property {number} ceiling The share of an output's full level that full brightness gives.
 * @property {string | null} entity_id Null if the entity is disabled.
 */

/**
 * @typedef {object} Chip
 * @property {string} id
 * @property {string} name
 * @property {string} model
 * @property {string | null} dimmer_entity Null if the entity is disabled.
 * @property {string | null} power_entity Null if the entity is disabled.
 * @property {Led[]} leds
 */

/**
 * @typedef {object} Layout
 * @property {string} bridge The bridge's id.
 * @property {string} name
 * @property {string} entry The id of the bridge's config entry.
 * @property {Chip[]} chips
 * @property {Named[] | null} saved_zones Null if the bridge cannot save zones.
 */

/**
 * @typedef {object} Alert
 * @property {string} name
 * @property {string} title
 * @property {Rgb} color
 * @property {number} priority
 * @property {boolean} showing False if other alerts cover all of its LEDs.
 * @property {boolean} is_picture
 */

/** @typedef {{ percent: number, power: boolean }} Dimmer */
/** @typedef {{ kind: "open" | "short", led: string, output: string }} Fault */

/**
 * @typedef {object} Status
 * @property {boolean} online
 * @property {string[]} lost_chips The ids of the chips that do not answer.
 * @property {Partial<Record<string, Dimmer>>} dimmers Keyed by chip id.
 * @property {Fault[]} faults
 * @property {Alert[]} alerts Highest priority first.
 */

/**
 * @typedef {object} Breath The times of a breath, in seconds.
 * @property {number} rise
 * @property {number} hold
 * @property {number} fall
 * @property {number} rest
 * @property {number} stagger The delay from one colour channel to the next.
 */

/**
 * @typedef {object} LedState What one LED shows.
 * @property {"own" | "frame" | "alert"} layer
 * @property {string | null} alert The name of the alert on top.
 * @property {"ON" | "OFF"} state
 * @property {number} brightness From 0 to 255.
 * @property {Partial<Record<string, number>> | null} color Keyed by `r`, `g`, `b` and `w`.
 * @property {"hardware" | "software" | null} engine
 * @property {Breath | null} breath
 * @property {number | null} elapsed The seconds since the breath's rise began.
 * @property {Partial<Record<string, number>>} levels By output, after gamma and the ceiling.
 * @property {boolean} [urgent] Whether the LED ignores its chip's dimmer and power.
 * @property {number} [fade_left] The seconds until a fade reaches this state.
 */

/**
 * @typedef {object} View Everything that the card knows of its bridge.
 * @property {Layout} [layout] Missing until the bridge has been loaded once.
 * @property {Status} status
 * @property {Partial<Record<string, LedState>>} leds Keyed by LED id.
 * @property {boolean} closed True while the bridge is not loaded.
 */

/** @typedef {Partial<View>} Update The parts of the view that have changed. */

// The part of Home Assistant's frontend that the card uses.

/**
 * @typedef {object} Connection
 * @property {(type: "ready", listener: () => void) => void} addEventListener
 * @property {(type: "ready", listener: () => void) => void} removeEventListener
 * @property {(
 *   onUpdate: (update: Update) => void,
 *   request: { type: "is31fl/watch", bridge?: string },
 *   options: { resubscribe: boolean },
 * ) => Promise<() => Promise<void>>} subscribeMessage Resolves to a function that unsubscribes.
 */

/** @typedef {Named & { chips: Named[] }} Bridge */
/** @typedef {Record<string, string | number | string[] | number[] | null>} ServiceData */

/**
 * @typedef {object} Hass
 * @property {Connection} connection
 * @property {string} language
 * @property {{ language: string }} [locale]
 * @property {(domain: string, action: string, data: ServiceData) => Promise<unknown>} callService
 * @property {{
 *   (request: { type: "is31fl/bridges" }): Promise<Bridge[]>,
 *   (request: { type: "is31fl/words", language: string }): Promise<Record<string, string>>,
 * }} callWS
 */

/**
 * @typedef {object} FormProperties The properties of an `ha-form` element.
 * @property {Hass} hass
 * @property {CardConfig} data
 * @property {{ name: string, selector: object }[]} schema
 * @property {(field: { name: string }) => string} computeLabel
 * @property {(field: { name: string }) => string} computeHelper
 */

// The card's own.

/**
 * @typedef {object} CardConfig YAML reads an id that has only digits as a number.
 * @property {string} [title]
 * @property {string | number} [bridge]
 * @property {(string | number)[]} [chips]
 */

/** @typedef {(key: string, values?: Record<string, string | number>) => string} Translate */
/** @typedef {(domain: string, action: string, data: ServiceData) => Promise<boolean>} CallService */

export {};
