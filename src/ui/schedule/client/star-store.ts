// Stars stay in the browser.
import { readSetting, writeSetting } from "../../settings.ts";
import { page } from "./page.ts";
import type { Facts } from "./talks.ts";

/** The ids, with commas between them. */
const STARS_KEY = `hallway stars ${page.dataset.conference}`;
const FACTS_KEY = `hallway starred talks ${page.dataset.conference}`;

export interface Star {
  /** The talk when it was starred, or when the reader last dismissed its changes. */
  known?: Facts | undefined;
  /** The talk when a page last showed it, or null once it has left the programme. */
  latest?: Facts | null | undefined;
  /** The time of that page. */
  seen?: number | undefined;
}

export type Stars = Map<string, Star>;

function loadFacts(): Record<string, Star | undefined> {
  try {
    return JSON.parse(readSetting(FACTS_KEY) ?? "{}") ?? {};
  } catch {
    return {};
  }
}

export function loadStars(): Stars {
  const facts = loadFacts();
  const ids = readSetting(STARS_KEY)?.match(/\d+/g) ?? [];
  return new Map(ids.map((id) => [id, facts[id] ?? {}]));
}

export function saveStars(stars: Stars): void {
  writeSetting(FACTS_KEY, JSON.stringify(Object.fromEntries(stars)));
  writeSetting(STARS_KEY, String([...stars.keys()]));
}
