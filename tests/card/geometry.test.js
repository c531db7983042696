import assert from "node:assert/strict";
import { test } from "node:test";
import {
  compactAxis,
  DIRECTIONS,
  findInRectangle,
  findNeighbour,
} from "../../custom_components/is31fl/frontend/geometry.js";

const placeLeds = (...positions) => positions.map((position) => ({ position }));

test("an axis starts at 0 and loses its empty cells", () => {
  const { offsets, size } = compactAxis([15, 2, 3, 2, 10]);
  assert.deepEqual(Object.fromEntries(offsets), { 2: 0, 3: 1, 10: 2, 15: 3 });
  assert.equal(size, 4);
});

test("an axis keeps the small steps of a ring", () => {
  const { offsets, size } = compactAxis([0, 0.25, 1, 4]);
  assert.deepEqual([...offsets.values()], [0, 0.25, 1, 2]);
  assert.equal(size, 3);
});

test("each direction leads to the adjacent LED", () => {
  const leds = placeLeds([1, 1], [3, 1], [0, 1], [2, 1], [1, 0], [1, 2]);
  const step = (direction) => findNeighbour(leds, leds[0], DIRECTIONS[direction]).position;
  assert.deepEqual(step("left"), [0, 1]);
  assert.deepEqual(step("right"), [2, 1]);
  assert.deepEqual(step("up"), [1, 0]);
  assert.deepEqual(step("down"), [1, 2]);
});

test("a neighbour in the same row wins over a nearer one beside it", () => {
  const leds = placeLeds([0, 0], [1, 1], [3, 0]);
  assert.equal(findNeighbour(leds, leds[0], DIRECTIONS.right), leds[2]);
});

test("there is no neighbour past the edge", () => {
  const leds = placeLeds([0, 0], [0, 1], [1, 0]);
  assert.equal(findNeighbour(leds, leds[0], DIRECTIONS.left), undefined);
});

test("a rectangle gives its LEDs row by row, from any two opposite corners", () => {
  const leds = placeLeds([2, 1], [1, 1], [0, 0], [2, 0], [1, 0], [1, 2]);
  const expected = [leds[4], leds[3], leds[1], leds[0]];
  assert.deepEqual(findInRectangle(leds, [1, 0], [2, 1]), expected);
  assert.deepEqual(findInRectangle(leds, [1, 1], [2, 0]), expected);
});
