/** @import { CardConfig, Fault, Led, Translate, View } from "./types.js" */
import { dimmerFactor, toPercent } from "./color.js";

/**
 * Describe what an LED shows and its faults, for the caption and for screen readers.
 * @param {Translate} translate
 * @param {Led} led
 * @param {View} view
 */
export function describeLed(translate, led, { status, leds }) {
  const state = leds[led.id];
  const alert = status.alerts.find(({ name }) => name === state?.alert);
  const parts = [];
  if (!state) parts.push(translate("card_led_unavailable"));
  else if (state.layer === "frame") parts.push(translate("card_led_frames"));
  else if (alert) parts.push(translate("card_led_alert", { alert: alert.title }));
  else if (state.state !== "ON") parts.push(translate("card_led_off"));
  else parts.push(translate("card_led_on", { percent: toPercent(state.brightness) }));
  if (state?.breath) parts.push(translate(`card_led_${state.engine}`));
  if (state?.state === "ON" && !state.urgent && !dimmerFactor(status.dimmers[led.chip])) {
    parts.push(translate("card_led_dark"));
  }
  const faults = status.faults
    .filter((fault) => fault.led === led.id)
    .map((fault) => describeFault(translate, led, fault));
  return [`${led.name}: ${parts.join(", ")}`, ...faults].join(". ");
}

/**
 * Describe a fault of an LED, naming the colour channel if the LED has several.
 * @param {Translate} translate
 * @param {Led} led
 * @param {Fault} fault
 */
export function describeFault(translate, led, { kind, output }) {
  const channel = Object.keys(led.outputs).find((name) => led.outputs[name] === output) ?? "single";
  const part = channel === "single" ? led.name : translate(`part_${channel}`, { led: led.name });
  return translate(`fault_${kind}`, { led: part, output });
}

/**
 * Describe what keeps the card from showing the configured chips, or return "" if nothing does.
 * @param {Translate} translate
 * @param {CardConfig["chips"]} chipIds
 * @param {View} view
 */
export function describeProblem(translate, chipIds, { layout, status, closed }) {
  if (closed) return translate("card_not_loaded");
  if (!status.online) return translate("card_offline");
  const unknown = chipIds?.filter((id) => !layout?.chips.some((chip) => chip.id === `${id}`));
  return unknown?.length ? translate("card_no_chip", { chips: unknown.join(", ") }) : "";
}
