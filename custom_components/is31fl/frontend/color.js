/** @import { Dimmer, Led, LedState, Rgb } from "./types.js" */

const GAMMA = 2.2;
/** @type {Record<string, number[]>} */
const CHANNEL_WEIGHTS = { red: [1, 0, 0], green: [0, 1, 0], blue: [0, 0, 1], white: [1, 1, 1] };
const DEFAULT_TINT = [255, 226, 170];

/**
 * Return what an LED shows at the peak of its breath: `rgb` at full strength, and a `level` of 0-1.
 *
 * A frame has only output levels, so gamma and the ceiling are undone to get its brightness.
 * @param {Led} led
 * @param {LedState} state
 * @returns {{ rgb: Rgb, level: number }}
 */
export function peakColor({ outputs, tint, ceiling }, state) {
  const fullLevel = Math.max(1, Math.round(255 * (ceiling ?? 1)));
  /** @param {string} output */
  const frameLevel = (output) => ((state.levels[output] ?? 0) / fullLevel) ** (1 / GAMMA);
  const isFrame = state.layer === "frame";
  const brightness = state.state === "ON" ? state.brightness / 255 : 0;
  if (outputs.single) {
    return { rgb: tint ?? DEFAULT_TINT, level: isFrame ? frameLevel(outputs.single) : brightness };
  }
  const mix = [0, 0, 0];
  for (const [channel, output] of Object.entries(outputs)) {
    const value = state.color?.[channel[0]] ?? 0;
    const level = isFrame ? frameLevel(output) : (brightness * value) / 255;
    for (const [index, weight] of CHANNEL_WEIGHTS[channel].entries()) mix[index] += weight * level;
  }
  const strongest = Math.max(...mix);
  const rgb = mix.map((value) => (strongest ? Math.round((255 * value) / strongest) : 0));
  return { rgb, level: Math.min(strongest, 1) };
}

/**
 * Return the share of an LED's light that its chip's dimmer and power leave, as the eye sees it.
 * @param {Dimmer | undefined} dimmer
 */
export function dimmerFactor(dimmer) {
  if (!dimmer) return 1;
  return dimmer.power ? (dimmer.percent / 100) ** (1 / GAMMA) : 0;
}

/**
 * Convert a brightness of 0-255 to a percentage, rounding up.
 * @param {number} brightness
 */
export function toPercent(brightness) {
  return Math.ceil(brightness / 2.55);
}

/**
 * Format a colour as `#rrggbb`.
 * @param {Rgb} rgb
 */
export function formatHex(rgb) {
  return `#${rgb.map((value) => value.toString(16).padStart(2, "0")).join("")}`;
}

/**
 * Parse a colour that is written as `#rrggbb`.
 * @param {string} hex
 */
export function parseHex(hex) {
  return [1, 3, 5].map((start) => parseInt(hex.slice(start, start + 2), 16));
}
