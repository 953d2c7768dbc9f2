import { loadProgramme, type Room, type Session } from "../../conference/programme.ts";
import { isNamed } from "./names.ts";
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
