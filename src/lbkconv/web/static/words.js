// The page's words in the chosen language. They come from the server's catalogues: see ../words.py.

const STORED = "lbkconv-language";
export const LANGUAGES = { de: "Deutsch", fr: "Français", en: "English" };
export let language = "en";
let words = {};

/** The language that the user chose last time, else the first of the browser's that the page speaks. */
export function preferredLanguage() {
  const wishes = [stored(), ...navigator.languages.map((tag) => tag.slice(0, 2))];
  return wishes.find((wish) => Object.hasOwn(LANGUAGES, wish)) ?? "en";
}

function stored() {
  try {
    return localStorage.getItem(STORED);
  } catch {
    return null; // the browser forbids storage
  }
}

/** All languages come at once, so that the page can still say in each that the server is gone. */
export function setWords(byLanguage) {
  words = byLanguage;
}

export function speak(code, { remember = false } = {}) {
  language = document.documentElement.lang = code;
  try {
    if (remember) localStorage.setItem(STORED, code);
  } catch {
    // The choice then holds for this visit only.
  }
}

/** The text for a key, with its values filled in. The value `count` chooses between singular and plural. */
export function say(key, values = {}) {
  let text = words[language][key];
  if (Array.isArray(text)) text = text[new Intl.PluralRules(language).select(values.count) === "one" ? 0 : 1];
  return text.replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

export function has(key) {
  return key in words[language];
}

export function sizeText(bytes) {
  const [unit, size] = bytes < 2 ** 20 ? ["kilobyte", bytes / 2 ** 10] : ["megabyte", bytes / 2 ** 20];
  return new Intl.NumberFormat(language, { style: "unit", unit, useGrouping: false }).format(Math.ceil(size));
}
