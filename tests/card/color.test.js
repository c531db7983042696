import assert from "node:assert/strict";
import { test } from "node:test";
import {
  dimmerFactor,
  formatHex,
  parseHex,
  peakColor,
  toPercent,
} from "../../custom_components/is31fl/frontend/color.js";
import { createLed, createState, RGB_OUTPUTS } from "./support.js";

const rgbLed = createLed({ outputs: RGB_OUTPUTS });

test("a single-colour LED has its tint, or else warm white", () => {
  const state = createState({ brightness: 51 });
  assert.deepEqual(peakColor(createLed(), state), { rgb: [255, 226, 170], level: 0.2 });
  assert.deepEqual(peakColor(createLed({ tint: [255, 165, 0] }), state).rgb, [255, 165, 0]);
});

test("an LED that is off is dark, whatever brightness it remembers", () => {
  const state = createState({ state: "OFF", color: { r: 255, g: 0, b: 0 } });
  assert.equal(peakColor(createLed(), state).level, 0);
  assert.deepEqual(peakColor(rgbLed, state), { rgb: [0, 0, 0], level: 0 });
});

test("a dark colour is drawn at full strength with a low level", () => {
  const state = createState({ color: { r: 51, g: 17, b: 0 } });
  assert.deepEqual(peakColor(rgbLed, state), { rgb: [255, 85, 0], level: 0.2 });
});

test("a white channel adds to all three colours", () => {
  const led = createLed({ outputs: { ...RGB_OUTPUTS, white: "SW4/CS1" } });
  const state = createState({ color: { r: 255, g: 0, b: 0, w: 255 } });
  assert.deepEqual(peakColor(led, state), { rgb: [255, 128, 128], level: 1 });
});

test("a frame's colour comes from its levels, with gamma undone", () => {
  const state = createState({ layer: "frame", levels: { "SW2/CS1": 255, "SW3/CS1": 56 } });
  assert.deepEqual(peakColor(rgbLed, state), { rgb: [0, 255, 128], level: 1 });
});

test("the dimmer scales light as the eye sees it, and the power switch ends it", () => {
  assert.equal(dimmerFactor(undefined), 1);
  assert.equal(dimmerFactor({ percent: 100, power: true }), 1);
  assert.equal(dimmerFactor({ percent: 10, power: true }).toFixed(2), "0.35");
  assert.equal(dimmerFactor({ percent: 100, power: false }), 0);
});

test("only a brightness of 0 is 0%", () => {
  assert.deepEqual([0, 1, 127, 255].map(toPercent), [0, 1, 50, 100]);
});

test("a colour converts to and from hex", () => {
  assert.equal(formatHex([255, 10, 0]), "#ff0a00");
  assert.deepEqual(parseHex("#ff0a00"), [255, 10, 0]);
});
