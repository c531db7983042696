import assert from "node:assert/strict";
import { test } from "node:test";
import { loadTranslations } from "../../custom_components/is31fl/frontend/translations.js";

// The module caches by language, so each test has a language of its own.

test("values fill a text literally, and an unknown key stands for itself", async () => {
  const callWS = async () => ({ on: "{led} à {percent} %" });
  const translate = await loadTranslations({ language: "fr", callWS });
  assert.equal(translate("on", { led: "$& {percent}", percent: 0 }), "$& {percent} à 0 %");
  assert.equal(translate("missing"), "missing");
});

test("the language of the user's locale is fetched once", async (t) => {
  const callWS = t.mock.fn(async () => ({}));
  const hass = { language: "en", locale: { language: "de" }, callWS };
  await Promise.all([loadTranslations(hass), loadTranslations(hass)]);
  const requests = callWS.mock.calls.map((call) => call.arguments[0]);
  assert.deepEqual(requests, [{ type: "is31fl/words", language: "de" }]);
});

test("a failed fetch is tried again", async () => {
  const fail = () => Promise.reject(new Error("starting"));
  await assert.rejects(loadTranslations({ language: "nl", callWS: fail }), /starting/);
  const translate = await loadTranslations({ language: "nl", callWS: async () => ({ on: "aan" }) });
  assert.equal(translate("on"), "aan");
});
