// Finding a room or a track by its name. The service worker does it too, so this file imports nothing.

const toWords = (text: string): string[] =>
  text
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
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
