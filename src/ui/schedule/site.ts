import { getTableColumns } from "drizzle-orm";
import { talks } from "../../../db/conference/schema.ts";
import { type Conference, loadConference } from "../../conference/conference.ts";
import { loadConferenceIn, type Session } from "../../conference/programme.ts";
import type { Context } from "../../index.ts";
import { en, type Words } from "./words/en.ts";
import { baseLanguage, findFile, isLanguageTag, readPreferences, WORDS } from "./words/index.ts";

/** What every page is rendered from. */
export interface Site {
  context: Context;
  root: string;
  conference: Conference;
  zone: string;
  /** The language in which the programme is read. */
  lang: string;
  /** Whether `?lang` chose it. Links then carry it on. */
  isLangChosen: boolean;
  /** The tags that the language switch offers. */
  languages: string[];
  /** The pages' own words. They are in another language if `lang` has no file. */
  words: Words;
  /** The request's filters on talks, and none of its other parameters. */
  query: URLSearchParams;
  /** Set when the page shows an organiser the plan, with these drafts published. */
  preview?: { publish: number[] | "all"; loadSessions(query: string): Promise<Session[]> };
  /** The URL of a page or a feed, from a path such as `/schedule?room=1`. */
  link(path: string): string;
}

export const FILTER_NAMES = new Set([
  ...Object.keys(getTableColumns(talks)),
  ...["room", "speakers", "q", "query", "filter", "since", "since_id"],
]);

/** A form sends its empty fields too, and other sites add parameters such as `fbclid` to a link. Neither is a filter. */
const readFilters = ({ searchParams }: URL): URLSearchParams =>
  new URLSearchParams(
    [...searchParams].filter(
      ([name, value]) => value.trim() && FILTER_NAMES.has(name.replace(/[.[].*/s, "")),
    ),
  );

/** The languages that have words, and then those that only the programme is in. */
function listLanguages({ language, translations }: Conference): string[] {
  const ofProgramme = [language ?? [], Object.keys(translations ?? {})].flat();
  return [...new Set([...WORDS.keys(), ...ofProgramme.filter((tag) => !findFile(tag))])];
}

function negotiate(header: string | null, offered: string[]): string | undefined {
  for (const wanted of readPreferences(header)) {
    const match =
      offered.find((tag) => tag.toLowerCase() === wanted) ??
      offered.find((tag) => baseLanguage(tag) === baseLanguage(wanted));
    if (match) return match;
  }
  return undefined;
}

export async function loadSite(context: Context): Promise<Site> {
  const { root, url, request } = context;
  const conference = await loadConference(context);
  const languages = listLanguages(conference);
  const given = url.searchParams.get("lang") ?? "";
  const isLangChosen = isLanguageTag(given);
  const original = conference.language ?? "en";
  const lang = isLangChosen
    ? given
    : (negotiate(request.headers.get("accept-language"), languages) ?? original);
  return {
    context,
    root,
    conference: conference.translations ? await loadConferenceIn(context, lang) : conference,
    zone: conference.timezone ?? "UTC",
    lang,
    isLangChosen,
    languages,
    words: WORDS.get(findFile(lang) ?? findFile(original) ?? "en") ?? en,
    query: readFilters(url),
    link(path) {
      // A page that is given no language asks the browser again, but a feed does not.
      const needsLang = isLangChosen || (path.startsWith("/schedule.") && lang !== original);
      return root + path + (needsLang ? `${path.includes("?") ? "&" : "?"}lang=${lang}` : "");
    },
  };
}
