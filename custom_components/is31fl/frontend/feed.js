const RETRY_MS = 3000;

/** Keeps a subscription to one bridge alive across reloads and restarts of Home Assistant. */
export class Feed {
  #connection;
  #request;
  #prepare;
  #onUpdate;
  #unsubscribe;
  #retry;
  #attempt = 0;

  /**
   * `prepare` is awaited before each try.
   * `onUpdate` gets the parts that changed, or `{closed: true}` while the bridge is not loaded.
   */
  constructor(connection, bridge, { prepare, onUpdate }) {
    this.#prepare = prepare;
    this.#connection = connection;
    this.#request = { type: "is31fl/watch", ...(bridge && { bridge }) };
    this.#onUpdate = onUpdate;
    connection.addEventListener("ready", this.#reconnected);
    this.#subscribe();
  }

  close() {
    this.#connection.removeEventListener("ready", this.#reconnected);
    this.#drop();
  }

  #reconnected = () => {
    this.#unsubscribe = undefined; // it ended with the old socket
    this.#subscribe();
  };

  async #subscribe() {
    this.#drop();
    const attempt = this.#attempt;
    const receive = (update) => {
      if (attempt !== this.#attempt) return;
      if (update.closed) this.#retry = setTimeout(() => this.#subscribe(), RETRY_MS);
      this.#onUpdate(update);
    };
    try {
      await this.#prepare();
      const options = { resubscribe: false };
      const unsubscribe = await this.#connection.subscribeMessage(receive, { ...this.#request }, options);
      if (attempt === this.#attempt) this.#unsubscribe = unsubscribe;
      else await unsubscribe();
    } catch {
      receive({ closed: true });
    }
  }

  #drop() {
    this.#attempt += 1;
    clearTimeout(this.#retry);
    this.#unsubscribe?.().catch(() => {}); // fails only if the socket has gone, which ends it too
    this.#unsubscribe = undefined;
  }
}
