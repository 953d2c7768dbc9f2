// The schedule's search and its plain filters, for when the server cannot be asked.
import { isNamed } from "../names.ts";
import type { Bundle, TalkSummary } from "./protocol.ts";

const BASE_LETTERS: Record<string, string> = { ø: "o", ł: "l", đ: "d", ħ: "h", ı: "i", ς: "σ" };
/** In a script with no spaces between its words, a word may start anywhere. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}]/u;

const fold = (text: string): string =>
  text
    .toLowerCase()
    .normalize("NFD")
    .replace(/[\u0300-\u036f]/g, "")
    .replace(/[øłđħıς]/g, (letter) => BASE_LETTERS[letter] as string)
    .normalize("NFC");

type Test = (talk: TalkSummary) => boolean;

/** As on the server, each word of the search must begin a word of the talk, whatever the case and accents. */
function searchFor(search: string): Test {
  const words = fold(search).match(/[\p{L}\p{N}][\p{L}\p{N}\p{M}]*(\+\+|#)?/gu) ?? [search.trim()];
  const tests = words.map((word): ((text: string) => boolean) => {
    if (UNSPACED.test(word) || !/^[\p{L}\p{N}\p{M}]+$/u.test(word)) return (text) => text.includes(word);
    const pattern = new RegExp(`(^|[^\\p{L}\\p{N}\\p{M}])${word}`, "u");
    return (text) => pattern.test(text);
  });
  return ({ text, names }) => {
    const folded = fold(text);
    return tests.every((test) => test(folded)) || names.some((name) => isNamed(name, search));
  };
}

export interface Selection {
  filters: URLSearchParams;
  /** The ids of the talks to show, if the query narrows them. */
  only: string[] | undefined;
  /** The parameters that only the server understands. */
  ignored: string[];
}

export function selectTalks({ pages, filterNames }: Bundle, query: URLSearchParams): Selection {
  const filters = new URLSearchParams(
    [...query].filter(([name, value]) => value.trim() && filterNames.includes(name.replace(/[.[].*/s, ""))),
  );
  const talks = Object.values(pages).flatMap(({ talk }) => talk ?? []);
  const tests: Test[] = [];
  const ignored: string[] = [];
  for (const [parameter, value] of filters) {
    const name = parameter.replace(/\[in\]$/, "");
    const wanted = name === parameter ? [value] : value.split(",");
    if (parameter === "q") tests.push(searchFor(value));
    else if (Object.hasOwn(talks[0]?.filters ?? {}, name))
      tests.push((talk) => talk.filters[name]?.some((own) => wanted.includes(String(own))) ?? false);
    else ignored.push(parameter);
  }
  const found = talks.filter((talk) => tests.every((test) => test(talk)));
  const only = tests.length > 0 ? found.map((talk) => String(talk.filters.id)) : undefined;
  return { filters, only, ignored };
}
