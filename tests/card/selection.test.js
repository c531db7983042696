import assert from "node:assert/strict";
import { test } from "node:test";
import { LedSelection } from "../../custom_components/is31fl/frontend/selection.js";

test("taps pick and drop LEDs, in the order of picking", () => {
  const selection = new LedSelection(() => {});
  selection.set([]);
  for (const led of ["a", "b", "c", "a", "a", "c"]) selection.toggle(led);
  assert.deepEqual([...selection.leds], ["b", "a"]);
});

test("a press starts no selection until it becomes a drag", () => {
  const selection = new LedSelection(() => {});
  selection.beginDrag();
  assert.equal(selection.leds, undefined);
  selection.drag(["a", "b"]);
  assert.deepEqual([...selection.leds], ["a", "b"]);
});

test("dragging back drops only what this drag picked", () => {
  const selection = new LedSelection(() => {});
  selection.set(["c"]);
  selection.beginDrag();
  selection.drag(["a", "b", "c"]);
  assert.deepEqual([...selection.leds], ["c", "a", "b"]);
  selection.drag(["a"]);
  assert.deepEqual([...selection.leds], ["c", "a"]);
});

test("the listener sees each change, and the end of picking", () => {
  const sizes = [];
  const selection = new LedSelection(() => sizes.push(selection.leds?.size));
  selection.set([]);
  selection.toggle("a");
  selection.set(undefined);
  assert.deepEqual(sizes, [0, 1, undefined]);
});
