/** For comparing words: in lower case, with no accents, and with full-width letters as plain ones. */
export const folded = (text: string): string =>
  text
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .normalize()
    .toLowerCase()
    .trim();

/** The zero of Arabic, Persian, Devanagari, Bengali and Thai digits. */
const ZEROS = [0x660, 0x6f0, 0x966, 0x9e6, 0xe50];

function latinDigit(digit: string): string {
  const code = digit.charCodeAt(0);
  const zero = ZEROS.find((each) => code >= each && code < each + 10);
  return zero ? String(code - zero) : digit;
}

/** Folded, and with one kind of digit, space and dash, so that a pattern needs to know only that. */
export const plain = (text: string): string =>
  folded(text)
    .replace(/\p{Cf}/gu, "")
    .replace(/[^\P{Nd}0-9]/gu, latinDigit)
    .replace(/[-‐-―−~〜→]+>?/g, "-")
    .replace(/(?:\s|<br ?\/?>)+/g, " ")
    .trim();

const NOTHING =
  /^(?:t\.?b\.?[adc]|to be (?:announced|confirmed|determined|decided|defined)|n\/a|n\. ?[an]|nan|none|null|nil|undefined|unknown|not (?:set|scheduled|available)|unscheduled|coming soon|a (?:definir|confirmer|confirmar|venir)|por (?:definir|confirmar)|da definire|未定|待定|미정|)$/;

/** Whether a cell is empty, or only says that it will be filled: `tbd`, `N/A`, `---`, `?`. */
export const isPlaceholder = (text: string): boolean =>
  isBlank(text) || (text.length < 40 && NOTHING.test(plain(text).replace(/^[\p{P}\s]+|[\p{P}\s]+$/gu, "")));

/** Whether a cell holds what people or programs write for "no value": `NA`, `null`, `-`, `.` or nothing. */
export const isBlank = (text: string): boolean => /^(?:#?N\/A|n\/a|NA|nan|NULL|[-–—._#]*)$/.test(text);
