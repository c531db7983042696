// The board is dark in every theme, as light shows only against the dark.
export const STYLES = `
  :host { display: block; }
  ha-card { display: block; padding: 16px 16px 8px; }
  h2, h3, p, ul { margin: 0; padding: 0; }
  h2 { margin-bottom: 8px; font-size: 24px; font-weight: 400; line-height: 32px;
    overflow-wrap: anywhere; }
  h3 { font-size: 14px; font-weight: 500; }
  [hidden] { display: none !important; }
  h2:empty, .message:empty { display: none; }
  .name { flex: 1; min-width: 0; overflow-wrap: anywhere; }
  .note, .caption, .message { color: var(--secondary-text-color); font-weight: 400; }
  .caption { height: 20px; margin-top: 4px; overflow: hidden; font-size: 12px; line-height: 20px;
    text-overflow: ellipsis; white-space: nowrap; }
  .row { display: flex; align-items: center; gap: 8px; min-height: 36px; }
  .mark { position: relative; flex: none; width: 16px; height: 16px; }
  .swatch { border-radius: 50%; box-shadow: inset 0 0 0 1px var(--divider-color); }

  button { padding: 0; border: 0; background: none; color: inherit; font: inherit;
    cursor: pointer; }
  button:focus-visible { outline: 2px solid var(--primary-color); }
  .text { min-width: 40px; padding: 8px; border-radius: 8px; color: var(--primary-color);
    font-weight: 500; }

  input[type="range"] { min-width: 0; height: 32px; accent-color: var(--primary-color); }

  .heading { margin-top: 4px; }
  .heading .note { font-size: 12px; white-space: nowrap; }
  .master { display: flex; align-items: center; justify-content: end; gap: 4px; width: 52%; }
  .master input { flex: 1; }
  .percent { flex: none; width: 32px; text-align: end; }
  .power, .arrow { flex: none; width: 44px; height: 44px; border-radius: 50%;
    color: var(--primary-color); }
  .power { margin-inline-end: -8px; }
  .power[aria-checked="false"], .power:disabled { color: var(--disabled-text-color); }

  .board { padding: 10px; border-radius: 10px; background: #101318; direction: ltr;
    box-shadow: inset 0 0 0 1px #ffffff14; isolation: isolate; }
  .unreachable .grid { opacity: 0.4; }
  .grid { position: relative; max-width: calc(var(--columns) * 40px); margin: auto;
    aspect-ratio: var(--columns) / var(--rows); }
  .grid.named { max-width: calc(var(--columns) * 96px); height: calc(var(--rows) * 56px);
    aspect-ratio: auto; }
  .led { position: absolute; display: flex; flex-direction: column; align-items: center;
    justify-content: center; gap: 6px; border-radius: 6px;
    left: calc(100% * var(--x) / var(--columns)); width: calc(100% / var(--columns));
    top: calc(100% * var(--y) / var(--rows)); height: calc(100% / var(--rows)); }
  .lens { position: relative; flex: none; width: 62%; aspect-ratio: 1; border-radius: 50%;
    background: #2a2f38; }
  .named .lens { width: 24px; }
  .label { max-width: 96%; overflow: hidden; color: #c3c9d4; font-size: 11px; line-height: 14px;
    text-overflow: ellipsis; white-space: nowrap; }
  .glow { position: absolute; inset: 0; border-radius: 50%; background: currentColor;
    box-shadow: 0 0 8px; }
  .glow + .glow { mix-blend-mode: screen; }
  .selected { box-shadow: inset 0 0 0 2px var(--primary-color); }
  .alerting .lens { outline: 1px solid #ffffffb0; outline-offset: 1px; }
  .cross::after, .faulty .lens::after { content: ""; position: absolute; inset: -8%;
    background: #ff4538;
    clip-path: polygon(16% 0, 50% 34%, 84% 0, 100% 16%, 66% 50%, 100% 84%, 84% 100%, 50% 66%,
      16% 100%, 0 84%, 34% 50%, 0 16%); }
  .cross::after { inset: 2px; background: var(--error-color); }

  .controls, .zone { margin-top: 8px; padding: 4px 12px; border: 1px solid var(--divider-color);
    border-radius: 10px; }
  .controls label { display: flex; align-items: center; gap: 8px; min-width: 0; }
  .controls label:first-child, .controls [type="range"] { flex: 1; }
  .controls .row { flex-wrap: wrap; gap: 0 8px; }
  .controls label:first-child { min-width: 150px; }
  .picking .grid { touch-action: none; }
  .grid { user-select: none; }
  .picked { background: color-mix(in srgb, var(--primary-color) 45%, transparent); }
  .zones { text-align: end; }
  .zones:has(.zone:not([hidden])) { position: sticky; bottom: 8px; }
  .zone { background: var(--card-background-color); text-align: start; }
  .zones input { min-width: 120px; height: 32px; padding: 0 8px;
    border: 1px solid var(--divider-color);
    border-radius: 6px; background: none; color: inherit; font: inherit; }
  .text:disabled { color: var(--disabled-text-color); cursor: default; }
  .arrows { justify-content: space-evenly; direction: ltr; }
`;
