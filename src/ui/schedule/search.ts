import { loadProgramme, type Room, type Session } from "../../conference/programme.ts";
import { hasRespelledLetter, isNamed, matchWords } from "../matching.ts";
import type { Site } from "./site.ts";
import type { Track } from "./tracks.ts";

/** The talks that a query string selects, in the reader's language. */
export const loadSessions = async ({ context, lang, preview }: Site, query: string): Promise<Session[]> =>
  preview?.loadSessions(query) ?? (await loadProgramme(context, `${query}&lang=${lang}`)).sessions;

export interface Found {
  sessions: Session[];
  /** The rooms and tracks whose names match the search. */
  rooms: Room[];
  tracks: Track[];
  /** Whether there are talks that the feeds would not give for the same query. */
  isWidened: boolean;
}

/** The API's search tells "Łukasz" from "Lukasz", which a reader's keyboard may not. */
async function findRespelled(site: Site, search: string): Promise<Session[]> {
  if (!search) return [];
  const hasWords = matchWords(search);
  const isRespelled = hasRespelledLetter(search);
  return (await loadSessions(site, "")).filter(({ title, abstract, speakers }) => {
    const text = [title, abstract, ...speakers.map(({ name }) => name)].join("\n");
    return (isRespelled || hasRespelledLetter(text)) && hasWords(text);
  });
}

/** The talks that the filters select. `q` also finds those in a room or a track that it names. */
export async function findSessions(site: Site, allRooms: Room[], allTracks: Track[]): Promise<Found> {
  const search = site.query.get("q") ?? "";
  const rooms = allRooms.filter(({ name }) => isNamed(name, search));
  const tracks = allTracks.filter(({ name, labels }) =>
    [name, ...labels].some((text) => isNamed(text, search)),
  );
  const matches = await loadSessions(site, String(site.query));
  const ids = new Set([...matches, ...(await findRespelled(site, search))].map(({ id }) => id));
  if (rooms.length + tracks.length === 0 && ids.size === matches.length)
    return { sessions: matches, rooms, tracks, isWidened: false };
  const otherFilters = new URLSearchParams([...site.query].filter(([name]) => name !== "q"));
  const sessions = (await loadSessions(site, String(otherFilters))).filter(
    ({ id, room, track }) =>
      ids.has(id) ||
      rooms.some((named) => named.id === room?.id) ||
      tracks.some(({ name, label }) => track === name || track === label),
  );
  return { sessions, rooms, tracks, isWidened: sessions.length > matches.length };
}
