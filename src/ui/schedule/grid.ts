import type { Session } from "../../conference/programme.ts";
import { MINUTE } from "../../conference/time.ts";

/** The policy allows no inline style, so a cell's place is given by classes, of which there are this many. */
const MAX_ROWS = 500;
const MAX_COLUMNS = 120;
const HUES = [200, 30, 145, 295, 75, 255, 350, 175];

const rules = (letter: string, count: number): string =>
  Array.from({ length: count }, (_, index) => `.${letter}${index + 1}{--${letter}:${index + 1}}`).join("");

export const gridStyle = (): string =>
  rules("s", MAX_ROWS) +
  rules("e", MAX_ROWS) +
  rules("c", MAX_COLUMNS) +
  rules("d", MAX_COLUMNS) +
  HUES.map((hue, index) => `.talk.hue${index}{--hue:${hue}}`).join("");

export const hueOf = (track: string | null, tracks: string[]): string =>
  track ? `hue${Math.max(tracks.indexOf(track), 0) % HUES.length}` : "";

export interface Grid {
  columns: number;
  rooms: { name: string; place: string }[];
  /** The classes that place each talk, and the label of its start. */
  places: Map<Session, { cell: string; label: string }>;
}

const startOf = ({ starts_at }: Session): number => Date.parse(starts_at as string);

/** A talk with no end is drawn up to the next in its room, and for half an hour at most. */
function endOf(session: Session, neighbours: Session[]): number {
  const start = startOf(session);
  if (session.duration) return start + session.duration * MINUTE;
  return Math.min(start + 30 * MINUTE, ...neighbours.map(startOf).filter((each) => each > start));
}

/**
 * Lays out one day's timed talks, sorted by their start. A row runs from one start or end to the
 * next and is as tall as its text, so a five-minute talk can be read. Overlaps get a lane of their own.
 */
export function gridOf(sessions: Session[]): Grid | undefined {
  const byRoom = [...Map.groupBy(sessions, ({ room }) => room?.id ?? Number.MAX_SAFE_INTEGER)].sort(
    ([a], [b]) => a - b,
  );
  const ends = new Map(
    byRoom.flatMap(([, held]) => held.map((session) => [session, endOf(session, held)] as const)),
  );
  const times = [...new Set([...sessions.map(startOf), ...ends.values()])].sort((a, b) => a - b);
  const rows = new Map(times.map((time, index) => [time, index + 2]));
  const grid: Grid = { columns: 0, rooms: [], places: new Map() };
  for (const [, held] of byRoom) {
    const busyUntil: number[] = [];
    for (const session of held) {
      const [start, end] = [startOf(session), ends.get(session) as number];
      const free = busyUntil.findIndex((until) => until <= start);
      const lane = free < 0 ? busyUntil.length : free;
      busyUntil[lane] = end;
      grid.places.set(session, {
        cell: `s${rows.get(start)} e${rows.get(end)} c${grid.columns + lane + 2}${end - start <= 10 * MINUTE ? " brief" : ""}`,
        label: `s${rows.get(start)}`,
      });
    }
    grid.rooms.push({
      name: held[0]?.room?.name ?? "Elsewhere",
      place: `s1 c${grid.columns + 2} d${grid.columns + busyUntil.length + 2}`,
    });
    grid.columns += busyUntil.length;
  }
  return sessions.some(({ room }) => room) && times.length < MAX_ROWS - 2 && grid.columns < MAX_COLUMNS - 2
    ? grid
    : undefined;
}
