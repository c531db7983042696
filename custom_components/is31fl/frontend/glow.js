// Turns an LED's entry in the bridge's snapshot into light on the screen.
import { element } from "./dom.js";

const GAMMA = 2.2;
const CHANNELS = { red: [1, 0, 0], green: [0, 1, 0], blue: [0, 0, 1], white: [1, 1, 1] };
const SINGLE_COLOR = [255, 226, 170];
const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

/** What the LED shows at the peak of its breath: `rgb` at full strength, and a `level` of 0 to 1. */
export function peakOf({ outputs, tint, ceiling }, shown) {
  const fullLevel = Math.max(1, Math.round(255 * (ceiling ?? 1)));
  const fromFrame = (output) => ((shown.levels[output] ?? 0) / fullLevel) ** (1 / GAMMA);
  const isFrame = shown.layer === "frame";
  const brightness = shown.state === "ON" ? shown.brightness / 255 : 0;
  if (outputs.single) {
    return { rgb: tint ?? SINGLE_COLOR, level: isFrame ? fromFrame(outputs.single) : brightness };
  }
  const mix = [0, 0, 0];
  for (const [channel, output] of Object.entries(outputs)) {
    const share = isFrame ? fromFrame(output) : (brightness * (shown.color?.[channel[0]] ?? 0)) / 255;
    CHANNELS[channel].forEach((weight, index) => (mix[index] += weight * share));
  }
  const strongest = Math.max(...mix);
  const rgb = mix.map((value) => (strongest ? Math.round((255 * value) / strongest) : 0));
  return { rgb, level: Math.min(strongest, 1) };
}

/** The share of its light that a chip's dimmer and power leave, as the eye sees it. */
export function shareOf(dimmer) {
  return dimmer ? (dimmer.power * (dimmer.percent / 100)) ** (1 / GAMMA) : 1;
}

/** The layers that light the LED: one, or one for each colour of a staggered breath. */
export function glowsOf(led, shown, share) {
  const { rgb, level } = peakOf(led, shown);
  const opacity = opacityOf(level * share);
  if (shown.fade_left && share) return [fade(peakOf(led, { ...shown, layer: "frame" }), rgb, opacity, share, shown)];
  if (!opacity) return [];
  const staggered = shown.breath?.stagger > 0 && !led.outputs.single;
  const colors = staggered ? rgb.map((_, i) => rgb.map((value, j) => (i === j ? value : 0))) : [rgb];
  return colors.map((color, index) => {
    const glow = layer(color, opacity);
    if (shown.breath && !reducedMotion.matches) breathe(glow, shown.breath, opacity, index);
    return glow;
  });
}

function opacityOf(level) {
  return level && 0.15 + 0.85 * level; // the dimmest light must not look off
}

function layer(rgb, opacity) {
  const glow = element("span", { className: "glow" });
  Object.assign(glow.style, { color: `rgb(${rgb})`, opacity });
  return glow;
}

/** From the levels that the LED has now, for as long as its fade has left. */
function fade(present, rgb, opacity, share, shown) {
  const glow = layer(opacity ? rgb : present.rgb, opacity);
  const from = { opacity: opacityOf(present.level * share), color: `rgb(${present.level ? present.rgb : rgb})` };
  glow.animate([{ ...from, offset: 0 }], shown.fade_left * 1000);
  return glow;
}

/** Puts the layers at the phase that the real LED has. */
export function setPhase(glows, elapsed) {
  for (const animation of glows.flatMap((glow) => glow.getAnimations())) {
    animation.currentTime = elapsed * 1000;
  }
}

function breathe(glow, { rise, hold, fall, rest, stagger }, opacity, index) {
  const period = rise + hold + fall + rest;
  const at = (seconds) => Math.min(seconds / period, 1);
  glow.animate(
    [
      { opacity: 0, offset: 0 },
      { opacity, offset: at(rise) },
      { opacity, offset: at(rise + hold) },
      { opacity: 0, offset: at(rise + hold + fall) },
      { opacity: 0, offset: 1 },
    ],
    { duration: period * 1000, delay: index * stagger * 1000, iterations: Infinity, fill: "backwards" },
  );
}
