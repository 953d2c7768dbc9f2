// How the pages compare a search with a text. Their scripts do it too, so this file imports nothing.

/** Letters that Unicode does not split into a base and an accent, as a keyboard without them spells them. */
const SPELLINGS: Record<string, string> = {
  ...{ ø: "o", ł: "l", đ: "d", ð: "d", ħ: "h", ı: "i", ς: "σ" },
  ...{ ß: "ss", æ: "ae", œ: "oe", þ: "th" },
};
const RESPELLED = new RegExp(`[${Object.keys(SPELLINGS).join("")}]`, "g");
/** In a script with no spaces between its words, a word may start anywhere. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}]/u;

export const hasRespelledLetter = (text: string): boolean => text.toLowerCase().search(RESPELLED) >= 0;

/** Text in lower case and without accents. */
export const fold = (text: string): string =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, "")
    .replace(RESPELLED, (letter) => SPELLINGS[letter] as string)
    .normalize("NFC");

/** As with the API's `q`, each word of the search must begin a word of the text. */
export function matchWords(search: string): (text: string) => boolean {
  const words = fold(search).match(/[\p{L}\p{N}][\p{L}\p{N}\p{M}]*(\+\+|#)?/gu) ?? [search.trim()];
  const tests = words.map((word): ((text: string) => boolean) => {
    if (UNSPACED.test(word) || !/^[\p{L}\p{N}\p{M}]+$/u.test(word)) return (text) => text.includes(word);
    const pattern = new RegExp(`(^|[^\\p{L}\\p{N}\\p{M}])${word}`, "u");
    return (text) => pattern.test(text);
  });
  return (text) => {
    const folded = fold(text);
    return tests.every((test) => test(folded));
  };
}

const toWords = (text: string): string[] =>
  fold(text)
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .match(/[\p{L}\p{N}]+/gu) ?? [];

/** Whether each word of a search begins a word of a name. `k1105` also finds `K.1.105`. */
export function isNamed(name: string, search: string): boolean {
  const [words, wanted] = [toWords(name), toWords(search)];
  if (wanted.length === 0) return false;
  if (words.join("").startsWith(wanted.join(""))) return true;
  // Each word of the name answers for one word only, or `K.1.105` would find `K.3.105` through its 105.
  return wanted
    .toSorted((a, b) => b.length - a.length)
    .every((start) => {
      const index = words.findIndex((word) => word.startsWith(start));
      return index >= 0 && words.splice(index, 1).length > 0;
    });
}
