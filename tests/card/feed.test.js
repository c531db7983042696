import assert from "node:assert/strict";
import { test } from "node:test";
import { CLOSED_VIEW, Feed, mergeUpdate } from "../../custom_components/is31fl/frontend/feed.js";
import { createState, createView } from "./support.js";

/** A websocket connection that records its subscriptions. */
class FakeConnection extends EventTarget {
  subscriptions = [];

  async subscribeMessage(send, request) {
    const subscription = { send, request, isOpen: true };
    this.subscriptions.push(subscription);
    return async () => {
      subscription.isOpen = false;
    };
  }
}

const flushPromises = () => new Promise(setImmediate);

function startFeed(t, { bridge, prepare = async () => {} } = {}) {
  t.mock.method(globalThis, "setTimeout", (callback) => ({ callback }));
  const clearTimer = t.mock.method(globalThis, "clearTimeout", () => {});
  const connection = new FakeConnection();
  const updates = [];
  const feed = new Feed(connection, bridge, { prepare, onUpdate: (each) => updates.push(each) });
  const fireTimers = () => {
    const cleared = clearTimer.mock.calls.map((call) => call.arguments[0]);
    for (const { result } of setTimeout.mock.calls)
      if (!cleared.includes(result)) result.callback();
    return flushPromises();
  };
  return { feed, connection, subscriptions: connection.subscriptions, updates, fireTimers };
}

test("an update replaces the parts that it has, and keeps the others", () => {
  const view = createView(createState());
  const leds = { mail: createState() };
  assert.deepEqual(mergeUpdate(view, { leds }), { ...view, leds });
  assert.deepEqual(view, createView(createState()));
});

test("an unloaded bridge keeps only its layout, until the next update", () => {
  const view = createView(createState(), { alerts: [{ name: "leak" }] });
  const closed = mergeUpdate(view, { closed: true });
  assert.deepEqual(closed, { ...CLOSED_VIEW, layout: view.layout });
  assert.deepEqual(mergeUpdate(closed, { status: view.status, leds: view.leds }), view);
});

test("the feed names its bridge only if it has one", async (t) => {
  const named = startFeed(t, { bridge: "hall" });
  const unnamed = startFeed(t);
  await flushPromises();
  assert.deepEqual(named.subscriptions[0].request, { type: "is31fl/watch", bridge: "hall" });
  assert.deepEqual(unnamed.subscriptions[0].request, { type: "is31fl/watch" });
});

test("the feed subscribes again after the bridge is unloaded", async (t) => {
  const { subscriptions, updates, fireTimers } = startFeed(t);
  await flushPromises();
  subscriptions[0].send({ closed: true });
  await fireTimers();
  assert.equal(subscriptions[0].isOpen, false);
  subscriptions[1].send({ leds: {} });
  assert.deepEqual(updates, [{ closed: true }, { leds: {} }]);
});

test("a failed attempt is reported as closed, and retried", async (t) => {
  const prepare = t.mock.fn(
    async () => {},
    () => Promise.reject(new Error("starting")),
    { times: 1 },
  );
  const { subscriptions, updates, fireTimers } = startFeed(t, { prepare });
  await flushPromises();
  assert.deepEqual(updates, [{ closed: true }]);
  assert.equal(subscriptions.length, 0);
  await fireTimers();
  assert.equal(subscriptions.length, 1);
});

test("after a reconnection the old subscription is ignored, not cancelled", async (t) => {
  const { connection, subscriptions, updates } = startFeed(t);
  await flushPromises();
  connection.dispatchEvent(new Event("ready"));
  await flushPromises();
  subscriptions[0].send({ closed: true });
  subscriptions[1].send({ leds: {} });
  assert.deepEqual(updates, [{ leds: {} }]);
  assert.equal(subscriptions[0].isOpen, true);
});

test("a closed feed neither retries nor follows a reconnection", async (t) => {
  const { feed, connection, subscriptions, fireTimers } = startFeed(t);
  await flushPromises();
  subscriptions[0].send({ closed: true });
  feed.close();
  connection.dispatchEvent(new Event("ready"));
  await fireTimers();
  assert.equal(subscriptions.length, 1);
  assert.equal(subscriptions[0].isOpen, false);
});

test("a feed that is closed while it subscribes leaves no subscription", async (t) => {
  const { feed, subscriptions } = startFeed(t);
  feed.close();
  await flushPromises();
  assert.ok(subscriptions.every(({ isOpen }) => !isOpen));
});
