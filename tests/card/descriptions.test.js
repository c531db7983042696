import assert from "node:assert/strict";
import { test } from "node:test";
import {
  describeFault,
  describeLed,
  describeProblem,
} from "../../custom_components/is31fl/frontend/descriptions.js";
import { CLOSED_VIEW } from "../../custom_components/is31fl/frontend/feed.js";
import { BREATH, createLed, createState, createView, loadEnglish, RGB_OUTPUTS } from "./support.js";

const translate = await loadEnglish();
const describeDoor = (state, status) =>
  describeLed(translate, createLed(), createView(state, status));

test("an LED is described by its top layer", () => {
  assert.equal(describeDoor(undefined), "Door: unavailable");
  assert.equal(describeDoor(createState({ state: "OFF" })), "Door: off");
  assert.equal(describeDoor(createState({ brightness: 51 })), "Door: on at 20%");
  assert.equal(describeDoor(createState({ layer: "frame" })), "Door: showing frames");
});

test("an alert is named by its title, and a breath by its engine", () => {
  const state = createState({ layer: "alert", alert: "leak", breath: BREATH, engine: "software" });
  const alerts = [{ name: "leak", title: "Leak" }];
  assert.equal(describeDoor(state, { alerts }), "Door: alert Leak, breathing in software");
});

test("an LED on a chip without power is called dark, unless it is urgent", () => {
  const dimmers = { panel: { percent: 100, power: false } };
  assert.match(describeDoor(createState(), { dimmers }), /^Door: on at 100%, dark/);
  assert.equal(describeDoor(createState({ urgent: true }), { dimmers }), "Door: on at 100%");
});

test("an LED's description ends with its own faults", () => {
  const faults = [
    { kind: "open", led: "door", output: "SW1/CS1" },
    { kind: "open", led: "mail", output: "SW1/CS2" },
  ];
  const expected = "Door: on at 100%. Door does not light (open circuit at SW1/CS1)";
  assert.equal(describeDoor(createState(), { faults }), expected);
});

test("a colour LED's fault names its channel", () => {
  const fault = { kind: "short", led: "door", output: "SW2/CS1" };
  const text = describeFault(translate, createLed({ outputs: RGB_OUTPUTS }), fault);
  assert.equal(text, "The green of Door is shorted out (short circuit at SW2/CS1)");
});

test("the card names its most basic problem", () => {
  const chips = ["panel", "shed", 7];
  const offline = createView(undefined, { online: false });
  assert.equal(describeProblem(translate, chips, CLOSED_VIEW), "This LED bridge is not loaded.");
  assert.equal(describeProblem(translate, chips, offline), "The bridge is offline.");
  assert.equal(describeProblem(translate, chips, createView()), "The bridge has no chip shed, 7.");
  assert.equal(describeProblem(translate, undefined, createView()), "");
});

test("a chip id that YAML read as a number is found", () => {
  const view = { ...createView(), layout: { chips: [{ id: "7" }] } };
  assert.equal(describeProblem(translate, [7], view), "");
});
