import { element } from "./dom.js";
import { peakOf } from "./glow.js";

/** Stands in for the light's dialog where an LED has no enabled entity. `set` takes its new look. */
export function controlsFor(led, shown, set, close) {
  const button = (text, onclick) => element("button", { className: "text", onclick }, text);
  const field = (text, input) => element("label", {}, text, input);

  const brightness = element("input", { type: "range", min: 1, max: 255 });
  brightness.value = shown?.brightness ?? 255;
  brightness.onchange = () => set({ brightness: brightness.valueAsNumber });

  const color = element("input", { type: "color", value: "#ffffff" });
  const peak = shown && peakOf(led.outputs, shown);
  if (peak?.level) color.value = `#${peak.rgb.map((v) => v.toString(16).padStart(2, "0")).join("")}`;
  color.onchange = () => set({ rgb_color: color.value.match(/\w\w/g).map((hex) => parseInt(hex, 16)) });

  return element(
    "div",
    {
      className: "controls",
      role: "group",
      ariaLabel: `Controls of ${led.name}`,
      onkeydown: (event) => event.key === "Escape" && close(),
    },
    element(
      "div",
      { className: "row" },
      element("span", { className: "name" }, led.name),
      button("On", () => set({})),
      button("Off", () => set({ brightness: 0 })),
      button("Close", close),
    ),
    element(
      "div",
      { className: "row" },
      field("Brightness", brightness),
      !led.outputs.single && field("Colour", color),
    ),
  );
}
