// Home Assistant replaces the element registry while it starts, which would lose an earlier card.
await customElements.whenDefined("home-assistant");

const { Is31flCard } = await import("./card.js");
const { Is31flCardEditor } = await import("./editor.js");

if (!customElements.get("is31fl-card")) {
  customElements.define("is31fl-card", Is31flCard);
  customElements.define("is31fl-card-editor", Is31flCardEditor);
  /** @type {Window & { customCards?: object[] }} */
  const page = window;
  page.customCards ??= [];
  page.customCards.push({
    type: "is31fl-card",
    name: "IS31FL LEDs",
    description: "The LEDs of a bridge, live, with their alerts and faults.",
    preview: true,
  });
}
