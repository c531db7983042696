const loaded = new Map();

/** Gives a function from a key of the integration's translations, and its values, to text. */
export function wordsFor(hass) {
  const language = hass.locale?.language ?? hass.language;
  if (!loaded.has(language)) {
    const words = hass.callWS({ type: "is31fl/words", language });
    words.catch(() => loaded.delete(language)); // Home Assistant may still be starting
    loaded.set(language, words);
  }
  return loaded
    .get(language)
    .then((words) => (key, values) => (words[key] ?? key).replace(/{(\w+)}/g, (_, name) => values[name]));
}
