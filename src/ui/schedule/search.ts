import { loadProgramme, type Room, type Session } from "../../conference/programme.ts";
import type { Site } from "./site.ts";
import type { Track } from "./tracks.ts";

/** The talks that a query string selects, in the reader's language. */
export const loadSessions = async ({ context, lang }: Site, query: string): Promise<Session[]> =>
  (await loadProgramme(context, `${query}&lang=${lang}`)).sessions;

const toWords = (text: string): string[] =>
  text
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu) ?? [];

/** Whether each word of a search begins a word of a name. `k1105` also finds `K.1.105`. */
function isNamed(name: string, search: string): boolean {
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

export interface Found {
  sessions: Session[];
  /** The rooms and tracks whose names match the search. */
  rooms: Room[];
  tracks: Track[];
  /** Whether those added talks that the feeds would not give for the same query. */
  isWidened: boolean;
}

/** The talks that the filters select. `q` also finds those in a room or a track that it names. */
export async function findSessions(site: Site, allRooms: Room[], allTracks: Track[]): Promise<Found> {
  const search = site.query.get("q") ?? "";
  const rooms = allRooms.filter(({ name }) => isNamed(name, search));
  const tracks = allTracks.filter(({ name, labels }) =>
    [name, ...labels].some((text) => isNamed(text, search)),
  );
  const matches = await loadSessions(site, String(site.query));
  if (rooms.length + tracks.length === 0) return { sessions: matches, rooms, tracks, isWidened: false };
  const otherFilters = new URLSearchParams([...site.query].filter(([name]) => name !== "q"));
  const ids = new Set(matches.map(({ id }) => id));
  const sessions = (await loadSessions(site, String(otherFilters))).filter(
    ({ id, room, track }) =>
      ids.has(id) ||
      rooms.some((named) => named.id === room?.id) ||
      tracks.some(({ name, label }) => track === name || track === label),
  );
  return { sessions, rooms, tracks, isWidened: sessions.length > matches.length };
}
