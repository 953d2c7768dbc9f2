import type { Session } from "../../conference/programme.ts";
import { compareRooms } from "../../conference/room-order.ts";
import { MINUTE } from "../../conference/time.ts";

/** The content security policy forbids inline styles, so cells are placed by a fixed set of classes. */
const MAX_ROWS = 500;
const MAX_COLUMNS = 120;
const HUES = [200, 30, 145, 295, 75, 255, 350, 175];

/** A line's number is the sum of two classes, which keeps the stylesheet short: 43 is `S2 s3`. */
const BASE = 20;

/** `s` and `e` are the rows on which a cell starts and ends, and `c` and `d` are its columns. */
type Lines = Partial<Record<"s" | "e" | "c" | "d", number>>;

function classifyLength(length: number): string {
  if (length <= 10 * MINUTE) return " brief";
  return length >= 90 * MINUTE ? " lengthy" : "";
}

const toClasses = (lines: Lines): string =>
  Object.entries(lines)
    .map(([letter, line]) => {
      const many = line < BASE ? "" : `${letter.toUpperCase()}${Math.floor(line / BASE)} `;
      return `${many}${letter}${line % BASE}`;
    })
    .join(" ");

function buildRules(letter: keyof Lines, count: number): string {
  const capital = letter.toUpperCase();
  const units = Array.from(
    { length: BASE },
    (_, n) => `.${letter}${n}{--${letter}:calc(var(--${capital},0) + ${n})}`,
  );
  const multiples = Array.from(
    { length: count / BASE },
    (_, n) => `.${capital}${n}{--${capital}:${n * BASE}}`,
  );
  return [...units, ...multiples].join("");
}

export const buildGridStyle = (): string =>
  buildRules("s", MAX_ROWS) +
  buildRules("e", MAX_ROWS) +
  buildRules("c", MAX_COLUMNS) +
  buildRules("d", MAX_COLUMNS) +
  HUES.map((hue, index) => `.talk.hue${index}{--hue:${hue}}`).join("");

export const chooseHueClass = (track: string | null, tracks: string[]): string =>
  track ? `hue${Math.max(tracks.indexOf(track), 0) % HUES.length}` : "";

export interface Grid {
  columns: number;
  rooms: { name: string | undefined; place: string }[];
  /** For each talk, the classes that place its card and the label of its start time. */
  places: Map<Session, { cell: string; label: string }>;
}

/** Orders talks as their rooms are ordered. Those with no room come last. */
export const compareByRoom = (a: Session, b: Session): number => compareRooms(a.room, b.room);

const getStart = ({ starts_at }: Session): number => Date.parse(starts_at as string);

/** A talk with no end is drawn up to the next in its room, and for half an hour at most. */
function findEnd(session: Session, neighbours: Session[]): number {
  const start = getStart(session);
  if (session.duration) return start + session.duration * MINUTE;
  return Math.min(start + 30 * MINUTE, ...neighbours.map(getStart).filter((time) => time > start));
}

/**
 * Lays out one day's timed talks, sorted by their start. A row runs from one start or end to the
 * next and is as tall as its text, so a five-minute talk can be read. Overlapping talks get extra columns.
 * Returns nothing for a day that has to be shown as a list.
 */
export function buildGrid(sessions: Session[]): Grid | undefined {
  const byRoom = [...Map.groupBy(sessions.toSorted(compareByRoom), ({ room }) => room?.id)];
  const ends = new Map(
    byRoom.flatMap(([, inRoom]) => inRoom.map((session) => [session, findEnd(session, inRoom)] as const)),
  );
  const starts = [...new Set(sessions.map(getStart))];
  const times = [...new Set([...starts, ...ends.values()])].sort((a, b) => a - b);
  // Grid lines count from 1, and the first row and column hold the headings.
  const rows = new Map(times.map((time, index) => [time, index + 2]));
  const rowOf = (time: number): number => rows.get(time) as number;
  const grid: Grid = { columns: 0, rooms: [], places: new Map() };
  for (const [, inRoom] of byRoom) {
    const busyUntil: number[] = [];
    for (const session of inRoom) {
      const [start, end] = [getStart(session), ends.get(session) as number];
      const free = busyUntil.findIndex((until) => until <= start);
      const lane = free < 0 ? busyUntil.length : free;
      busyUntil[lane] = end;
      const cell = toClasses({ s: rowOf(start), e: rowOf(end), c: grid.columns + lane + 2 });
      // A label reaches down to the next, so the labels cover the cards that scroll under them.
      const next = starts.find((time) => time > start) ?? (times.at(-1) as number);
      grid.places.set(session, {
        cell: cell + classifyLength(end - start),
        label: toClasses({ s: rowOf(start), e: rowOf(next) }),
      });
    }
    grid.rooms.push({
      name: inRoom[0]?.room?.name,
      place: toClasses({ s: 1, c: grid.columns + 2, d: grid.columns + busyUntil.length + 2 }),
    });
    grid.columns += busyUntil.length;
  }
  const hasRooms = sessions.some(({ room }) => room);
  const fitsClasses = times.length < MAX_ROWS - 2 && grid.columns < MAX_COLUMNS - 2;
  return hasRooms && fitsClasses ? grid : undefined;
}
