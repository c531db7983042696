import assert from "node:assert/strict";
import { test } from "node:test";
import { computeGlows } from "../../custom_components/is31fl/frontend/glow.js";
import { BREATH, createLed, createState, RGB_OUTPUTS } from "./support.js";

const led = createLed({ tint: [255, 0, 0] });
const rgbLed = createLed({ outputs: RGB_OUTPUTS });

function frameOpacity(ceiling, level) {
  const state = createState({ layer: "frame", levels: { "SW1/CS1": level } });
  return computeGlows(createLed({ ceiling }), state, 1)[0].opacity;
}

test("a steady LED has one still layer", () => {
  const expected = { color: "rgb(255,0,0)", opacity: 1, animation: undefined };
  assert.deepEqual(computeGlows(led, createState(), 1), [expected]);
});

test("an LED that is off, or dimmed to nothing, has no layer", () => {
  assert.deepEqual(computeGlows(led, createState({ state: "OFF" }), 1), []);
  assert.deepEqual(computeGlows(led, createState(), 0), []);
  assert.deepEqual(computeGlows(led, createState({ fade_left: 1 }), 0), []);
});

test("the dimmer lowers the opacity, but the dimmest light stays visible", () => {
  assert.equal(computeGlows(led, createState(), 0.5)[0].opacity, 0.575);
  assert.ok(computeGlows(led, createState({ brightness: 1 }), 0.01)[0].opacity > 0.15);
});

test("a frame's level is measured against the LED's ceiling", () => {
  assert.equal(frameOpacity(0.2, 51), 1);
  assert.equal(frameOpacity(1, 51).toFixed(2), "0.56");
  assert.equal(frameOpacity(0.2, 10), frameOpacity(1, 50));
});

test("a ceiling's level is rounded, and is at least 1", () => {
  assert.equal(frameOpacity(0.25, 64), 1);
  assert.equal(frameOpacity(0.001, 1), 1);
});

test("a ceiling scales every channel of a colour LED", () => {
  const state = createState({ layer: "frame", levels: { "SW1/CS1": 51, "SW3/CS1": 51 } });
  const [glow] = computeGlows({ ...rgbLed, ceiling: 0.2 }, state, 1);
  assert.equal(glow.color, "rgb(255,0,255)");
  assert.equal(glow.opacity, 1);
});

test("a ceiling does not dim a look, whose brightness is already relative to it", () => {
  const state = createState({ brightness: 128, levels: { "SW1/CS1": 11 } });
  assert.deepEqual(computeGlows({ ...led, ceiling: 0.2 }, state, 1), computeGlows(led, state, 1));
});

test("a fade from the ceiling starts at full opacity", () => {
  const state = createState({ state: "OFF", fade_left: 2, levels: { "SW1/CS1": 51 } });
  const [glow] = computeGlows({ ...led, ceiling: 0.2 }, state, 1);
  assert.equal(glow.animation.keyframes[0].opacity, 1);
});

test("a fade to off keeps the colour that the LED has", () => {
  const state = createState({ state: "OFF", fade_left: 2, levels: { "SW3/CS1": 255 } });
  const color = "rgb(0,0,255)";
  const animation = { keyframes: [{ color, opacity: 1, offset: 0 }], timing: { duration: 2000 } };
  assert.deepEqual(computeGlows(rgbLed, state, 1), [{ color, opacity: 0, animation }]);
});

test("a fade from off starts in the colour that the LED will have", () => {
  const state = createState({ color: { r: 0, g: 255, b: 0 }, fade_left: 2 });
  const [glow] = computeGlows(rgbLed, state, 1);
  assert.deepEqual(glow.animation.keyframes, [{ color: "rgb(0,255,0)", opacity: 0, offset: 0 }]);
});

test("a breath repeats its rise, hold, fall and rest", () => {
  const { keyframes, timing } = computeGlows(led, createState({ breath: BREATH }), 1)[0].animation;
  assert.deepEqual(keyframes, [
    { opacity: 0, offset: 0 },
    { opacity: 1, offset: 0.25 },
    { opacity: 1, offset: 0.375 },
    { opacity: 0, offset: 0.875 },
    { opacity: 0, offset: 1 },
  ]);
  assert.deepEqual(timing, { duration: 4000, delay: 0, iterations: Infinity, fill: "backwards" });
});

test("a staggered breath has a delayed layer for each colour", () => {
  const breath = { ...BREATH, stagger: 0.5 };
  const state = createState({ color: { r: 255, g: 128, b: 64 }, breath });
  const glows = computeGlows(rgbLed, state, 1);
  const layers = glows.map(({ color, animation }) => `${color} after ${animation.timing.delay}`);
  assert.deepEqual(layers, [
    "rgb(255,0,0) after 0",
    "rgb(0,128,0) after 500",
    "rgb(0,0,64) after 1000",
  ]);
  assert.equal(computeGlows(led, state, 1).length, 1);
});

test("with reduced motion a breath is steady", () => {
  const [glow] = computeGlows(led, createState({ breath: BREATH }), 1, true);
  assert.equal(glow.animation, undefined);
  assert.equal(glow.opacity, 1);
});
