/** @import { Hass, Translate } from "./types.js" */

/** @type {Map<string, Promise<Record<string, string>>>} */
const textsByLanguage = new Map();

/**
 * Return the key itself, in place of a translation that has not been loaded.
 * @type {Translate}
 */
export const untranslated = (key) => key;

/**
 * Fetch the integration's texts, once for each language, and return a function that fills them in.
 * @param {Hass} hass
 * @returns {Promise<Translate>}
 */
export async function loadTranslations(hass) {
  const language = hass.locale?.language ?? hass.language;
  let request = textsByLanguage.get(language);
  if (!request) {
    request = hass.callWS({ type: "is31fl/words", language });
    // A failure is not cached, because Home Assistant may still be starting.
    request.catch(() => textsByLanguage.delete(language));
    textsByLanguage.set(language, request);
  }
  const texts = await request;
  return (key, values) => (texts[key] ?? key).replace(/{(\w+)}/g, (_, name) => `${values?.[name]}`);
}
