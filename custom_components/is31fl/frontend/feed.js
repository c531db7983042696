/** @import { Connection, Update, View } from "./types.js" */

const RETRY_MS = 3000;

/** @type {View} */
export const CLOSED_VIEW = {
  status: { online: false, lost_chips: [], dimmers: {}, faults: [], alerts: [] },
  leds: {},
  closed: true,
};

/**
 * Return a view with an update applied. When the bridge is unloaded, only the layout is kept.
 * @param {View} view
 * @param {Update} update
 * @returns {View}
 */
export function mergeUpdate(view, update) {
  if (update.closed) return { ...CLOSED_VIEW, layout: view.layout };
  return { ...view, ...update, closed: false };
}

/** A subscription to one bridge that outlasts reloads and restarts of Home Assistant. */
export class Feed {
  #connection;
  #bridge;
  #prepare;
  #onUpdate;
  /** @type {(() => Promise<void>) | undefined} */
  #unsubscribe;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #retryTimer;
  #attempt = 0;

  /**
   * @param {Connection} connection
   * @param {string | undefined} bridge The bridge's id, or undefined for the first bridge.
   * @param {object} callbacks
   * @param {() => Promise<void>} callbacks.prepare Awaited before each attempt to subscribe.
   * @param {(update: Update) => void} callbacks.onUpdate Gets `{closed: true}` after a failure.
   */
  constructor(connection, bridge, { prepare, onUpdate }) {
    this.#connection = connection;
    this.#bridge = bridge;
    this.#prepare = prepare;
    this.#onUpdate = onUpdate;
    connection.addEventListener("ready", this.#onReconnect);
    this.#subscribe();
  }

  /** End the subscription for good. */
  close() {
    this.#connection.removeEventListener("ready", this.#onReconnect);
    this.#cancelAttempt();
  }

  #onReconnect = () => {
    // The subscription ended with the old socket.
    this.#unsubscribe = undefined;
    this.#subscribe();
  };

  async #subscribe() {
    this.#cancelAttempt();
    const attempt = this.#attempt;
    /** @param {Update} update */
    const receive = (update) => {
      if (attempt !== this.#attempt) return;
      if (update.closed) this.#retryTimer = setTimeout(() => this.#subscribe(), RETRY_MS);
      this.#onUpdate(update);
    };
    try {
      await this.#prepare();
      const unsubscribe = await this.#connection.subscribeMessage(
        receive,
        { type: "is31fl/watch", ...(this.#bridge && { bridge: this.#bridge }) },
        { resubscribe: false },
      );
      if (attempt === this.#attempt) this.#unsubscribe = unsubscribe;
      else await unsubscribe();
    } catch {
      receive({ closed: true });
    }
  }

  #cancelAttempt() {
    this.#attempt += 1;
    clearTimeout(this.#retryTimer);
    // Unsubscribing fails only if the socket has closed, which also ends the subscription.
    this.#unsubscribe?.().catch(() => {});
    this.#unsubscribe = undefined;
  }
}
