// The schedule's search and its plain filters, for when the server cannot be asked.
import { isNamed, matchWords } from "../../matching.ts";
import type { Bundle, TalkSummary } from "./protocol.ts";

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', "#39": "'", nbsp: " " };

/** The abstract's text, and the addresses of its links, which the server searches too. Prose has no `div` inside it. */
const readAbstract = (content: string): string =>
  (/<div class="prose">(.*?)<\/div>/s.exec(content)?.[1] ?? "")
    .replace(/<(?:a href="([^"]*)")?[^>]*>/g, " $1 ")
    .replace(/&(#?\w+);/g, (entity, name) => ENTITIES[name] ?? entity);

type Test = (talk: TalkSummary, content: string) => boolean;

function searchFor(search: string): Test {
  const hasWords = matchWords(search);
  return ({ text, hasAbstract, names }, content) =>
    hasWords(hasAbstract ? `${text}\n${readAbstract(content)}` : text) ||
    names.some((name) => isNamed(name, search));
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
  const talks = Object.values(pages).flatMap(({ talk, content }) => (talk ? { talk, content } : []));
  const tests: Test[] = [];
  const ignored: string[] = [];
  for (const [parameter, value] of filters) {
    const name = parameter.replace(/\[in\]$/, "");
    const wanted = name === parameter ? [value] : value.split(",");
    if (parameter === "q") tests.push(searchFor(value));
    else if (Object.hasOwn(talks[0]?.talk.filters ?? {}, name))
      tests.push((talk) => talk.filters[name]?.some((own) => wanted.includes(String(own))) ?? false);
    else ignored.push(parameter);
  }
  const found = talks.filter(({ talk, content }) => tests.every((test) => test(talk, content)));
  const only = tests.length > 0 ? found.map(({ talk }) => String(talk.filters.id)) : undefined;
  return { filters, only, ignored };
}
