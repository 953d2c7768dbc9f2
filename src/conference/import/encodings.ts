// Tells the encodings of the time before UTF-8 apart, by whether a reading looks like some language.

/** Enough to judge by, and a bound on the work. */
const SAMPLE_BYTES = 20_000;
/** With fewer letters than this, another alphabet fits too often by chance. */
const MIN_LETTERS = 20;
const MIN_PAIRS = 4;
/** A file with no more than this share of other bytes is plain ASCII with a few strays. */
const STRAY_SHARE = 0.01;

const KANA = /[\p{sc=Hiragana}\p{sc=Katakana}]/u;
/** The commonest syllables of Korean words, loanwords and names. Chinese that is read as Korean has few. */
const HANGUL =
  /[이다는의에을를하한고가지로기서사은리도자대어시인수스아정나일적해부과와구상전제주라보소성장개발트터데화회션드프크용법김박최영민현준우진]/;

/**
 * The byte pairs of each encoding's everyday characters. Korean also passes for Chinese, and
 * simplified Chinese for traditional, so the order matters, and some need letters of their own too.
 */
const DOUBLE_BYTE: [encoding: string, everyday: RegExp, needed?: [letters: RegExp, share: number]][] = [
  ["shift_jis", /[\x81-\x83\x87-\x98][\x40-\xfc]/],
  ["euc-kr", /[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]/, [HANGUL, 0.25]],
  ["euc-jp", /[\xa1-\xa5\xb0-\xcf][\xa1-\xfe]/, [KANA, 0.1]],
  ["gbk", /[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]/],
  ["big5", /[\xa1-\xc6][\x40-\xfe]/],
];

/** Each alphabet's commonest letters, which make up some two thirds of a text. */
const CYRILLIC = "оеаиінтсрвлк";
const ALPHABETS: [encoding: string, letters: string][] = [
  ["windows-1251", CYRILLIC],
  ["koi8-r", CYRILLIC],
  ["ibm866", CYRILLIC],
  ["windows-1253", "αάοόεέιίτνσςρηπκ"],
  ["windows-1255", "יוהלמרתאבשנ"],
  ["windows-1256", "اليمونرتبةعد"],
  ["windows-874", "านรอกเงมยลวดทสตะ"],
];

const WESTERN = [
  "àâçéèêëîïôùûœ",
  "äöüßé",
  "áéíóúñü",
  "áàâãçéêíóôõú",
  "àèéìòù",
  "åäæöøé",
  "àçéèíïóòúü",
  "áðéíóúýþæö",
  "äöõüšž",
];
const CENTRAL = ["áčďéěíňóřšťúůýž", "áäčďéíľňóôšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ"];
/** The letters that each language adds to a to z. Of two that fit equally well, the first is taken. */
const LATIN: [encoding: string, letters: string][] = Object.entries({
  "windows-1252": WESTERN,
  "windows-1250": CENTRAL,
  "iso-8859-2": CENTRAL,
  "windows-1254": ["çğıİöşüâ"],
  "windows-1257": ["ąčęėįšųūž", "āčēģīķļņšūž"],
  macintosh: [WESTERN.slice(0, 6).join("")],
}).flatMap(([encoding, languages]) =>
  languages.map((letters): [string, string] => [encoding, letters + letters.toUpperCase()]),
);

/** What another Latin encoding looks like in Windows-1252: signs and capitals inside words, and unlikely spellings. */
const UNWESTERN =
  /[\x80-\x9fðþýšžÐÞÝŠŽ]|[¡-©¬¯±-³¸-¿ƒ‚„†‡ˆ‰˜](?=\p{L})(?<=\p{L}.)|[£¥³º](?=\p{Ll})|\p{Ll}[À-ÞŸŒ¹³]|[ìù]\p{L}|[èø][aeiouáí]|(?<!\p{L})[Èèœ][cklmnrt]|õ(?!e)|[æê](?!\p{L})|ïa|û[^cflmnrt]/gu;
const PUNCTUATION = /[\s‘’“”„«»–—…•€°©®™·]/;

export function tryDecode(bytes: Uint8Array, encoding: string, stream = false): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes, { stream });
  } catch {
    return undefined;
  }
}

/** One character for each byte, so that a pattern can search bytes. */
export const binary = (bytes: Uint8Array): string => Buffer.from(bytes).toString("latin1");

const shareOf = <T>(items: T[], test: (item: T) => boolean): number =>
  items.filter(test).length / (items.length || 1);

/** The words that are not plain ASCII. No encoding here has a space or a comma inside a character. */
function sampleOf(bytes: Uint8Array): string {
  let sample = "";
  for (const [word] of binary(bytes).matchAll(/[^\0- ,;]{1,2000}/g)) {
    if (/[\x80-\xff]/.test(word)) sample += `${word} `;
    if (sample.length > SAMPLE_BYTES) break;
  }
  return sample;
}

function doubleByte(sample: string, bytes: Uint8Array): string | undefined {
  const runs = sample.match(/(?:[\x80-\xff].)+/gs) ?? [];
  const pairs = runs.join("").match(/../gs) ?? [];
  // An accent or a curly apostrophe with the next letter is a pair too, but one that stands alone.
  if (pairs.length < Math.max(MIN_PAIRS, runs.length * 1.5)) return undefined;
  const read = (encoding: string): string[] => [
    ...new TextDecoder(encoding).decode(Buffer.from(pairs.join(""), "latin1")),
  ];
  return DOUBLE_BYTE.find(
    ([encoding, everyday, needed]) =>
      shareOf(pairs, (pair) => everyday.test(pair)) >= 0.9 &&
      (!needed || shareOf(read(encoding), (letter) => needed[0].test(letter)) >= needed[1]) &&
      tryDecode(bytes, encoding, true) !== undefined,
  )?.[0];
}

/** The encodings by the share of the sample that their letters explain, best first. */
function ranked(sample: string, candidates: [string, string][]): { encoding: string; share: number }[] {
  const bytes = Buffer.from(sample, "latin1");
  const scored = candidates.map(([encoding, letters]) => {
    // A capital after a small letter is matched with it, and so counts against the encoding.
    const found = tryDecode(bytes, encoding)?.match(/[a-z](?=\p{Lu})[^\0-\x7f]|[^\0-\x7f\p{M}]/gu) ?? [];
    const others = found.filter((each) => !PUNCTUATION.test(each));
    const isAllPunctuation = found.length > 0 && others.length === 0;
    return { encoding, share: isAllPunctuation ? 1 : shareOf(others, (each) => letters.includes(each)) };
  });
  return scored.sort((a, b) => b.share - a.share);
}

/** The encoding of a file that is not UTF-8, or undefined where none fits clearly. */
export function guessEncoding(bytes: Uint8Array): string | undefined {
  const sample = sampleOf(bytes);
  const asian = doubleByte(sample, bytes);
  if (asian) return asian;

  const high = sample.match(/[\x80-\xff]/g)?.length ?? 0;
  const inRuns = sample.match(/[\x80-\xff]{3,}/g)?.join("").length ?? 0;
  // Latin text has few accented letters in a row, and other scripts have little else.
  if (inRuns > high / 2) {
    const [best, next] = ranked(sample, ALPHABETS);
    const isClear = best && next && best.share >= 0.5 && best.share - next.share >= 0.08;
    return isClear && high >= MIN_LETTERS ? best.encoding : undefined;
  }

  const western = new TextDecoder("windows-1252").decode(Buffer.from(sample, "latin1"));
  const oddities = western.match(UNWESTERN)?.length ?? 0;
  if (oddities <= high / 50) return "windows-1252";
  const [best] = ranked(sample, LATIN);
  if (best && best.share >= 0.85) return best.encoding;
  if (oddities <= Math.max(1, high / 10)) return "windows-1252";
  // A few doubtful letters, which the warning shows, are no reason to refuse all the rest.
  const strays = binary(bytes).replace(/[^\x80-\xff]+/g, "").length;
  return strays <= bytes.length * STRAY_SHARE ? best?.encoding : undefined;
}
