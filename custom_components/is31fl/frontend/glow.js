/** @import { Breath, Led, LedState } from "./types.js" */
import { peakColor } from "./color.js";

/**
 * @typedef {object} Glow One layer of an LED's light on the screen.
 * @property {string} color
 * @property {number} opacity
 * @property {{ keyframes: Keyframe[], timing: KeyframeAnimationOptions }} [animation]
 */

/**
 * Return the layers that light an LED: none, one, or one for each colour of a staggered breath.
 * @param {Led} led
 * @param {LedState} state
 * @param {number} dimming The share of the light that the chip's dimmer leaves.
 * @param {boolean} reducedMotion Whether to draw a breath as steady light.
 * @returns {Glow[]}
 */
export function computeGlows(led, state, dimming, reducedMotion) {
  const { rgb, level } = peakColor(led, state);
  const opacity = toOpacity(level * dimming);
  if (state.fade_left && dimming) {
    // A fade starts from the outputs' present levels, which are read like those of a frame.
    const start = peakColor(led, { ...state, layer: "frame" });
    const color = `rgb(${start.level ? start.rgb : rgb})`;
    const keyframes = [{ color, opacity: toOpacity(start.level * dimming), offset: 0 }];
    const animation = { keyframes, timing: { duration: state.fade_left * 1000 } };
    return [{ color: `rgb(${opacity ? rgb : start.rgb})`, opacity, animation }];
  }
  if (!opacity) return [];
  const { breath } = state;
  const isStaggered = breath && breath.stagger > 0 && !led.outputs.single;
  const colors = isStaggered
    ? [
        [rgb[0], 0, 0],
        [0, rgb[1], 0],
        [0, 0, rgb[2]],
      ]
    : [rgb];
  return colors.map((color, index) => ({
    color: `rgb(${color})`,
    opacity,
    animation: breath && !reducedMotion ? breathAnimation(breath, opacity, index) : undefined,
  }));
}

/**
 * Convert a level of 0-1 to an opacity at which even the dimmest light does not look off.
 * @param {number} level
 */
function toOpacity(level) {
  return level && 0.15 + 0.85 * level;
}

/**
 * Return the endless animation of a breath.
 * @param {Breath} breath
 * @param {number} opacity The opacity at the peak.
 * @param {number} channel The index of the colour channel, by which a stagger delays it.
 * @returns {Glow["animation"]}
 */
function breathAnimation({ rise, hold, fall, rest, stagger }, opacity, channel) {
  const period = rise + hold + fall + rest;
  /** @param {number} seconds */
  const toOffset = (seconds) => Math.min(seconds / period, 1);
  const delay = channel * stagger * 1000;
  return {
    keyframes: [
      { opacity: 0, offset: 0 },
      { opacity, offset: toOffset(rise) },
      { opacity, offset: toOffset(rise + hold) },
      { opacity: 0, offset: toOffset(rise + hold + fall) },
      { opacity: 0, offset: 1 },
    ],
    timing: { duration: period * 1000, delay, iterations: Infinity, fill: "backwards" },
  };
}
