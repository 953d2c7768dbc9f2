import { read } from "../../api.ts";
import { linkHref, listItems, type Resource } from "../../hal.ts";

export interface Place {
  day: string | null;
  start_time: string | null;
  end_time: string | null;
  /** The room's name. */
  room: string | null;
}

export interface Change extends Place {
  id: number;
  title: string;
  from?: Place;
}

export const KINDS = { new: "New", moved: "Moved", cancelled: "Cancelled", removed: "Removed" };
export type Kind = keyof typeof KINDS;
export type Changes = Record<Kind, Change[]>;

/** What a release would do. */
export interface Trial {
  changes: Changes;
  warnings?: { message: string }[];
}

export interface Release extends Trial {
  id: number;
  name: string;
  notes: string | null;
  created_at: string;
}

export interface Draft {
  id: number;
  title: string;
  day: string | null;
  start_time: string | null;
  planned: Pick<Place, "day" | "start_time"> | null;
}

export const listKinds = (changes: Changes): Kind[] =>
  (Object.keys(KINDS) as Kind[]).filter((kind) => changes[kind].length > 0);

/** Such as "2 new, 1 moved". */
export const summarise = (changes: Changes): string =>
  listKinds(changes)
    .map((kind) => `${changes[kind].length} ${kind}`)
    .join(", ") || "no changes";

const DAYS = new Intl.DateTimeFormat("en-GB", {
  weekday: "short",
  day: "numeric",
  month: "short",
  timeZone: "UTC",
});

export function formatPlace({ day, start_time, end_time, room }: Partial<Place>): string {
  const hours = [start_time, end_time].filter(Boolean).join("–");
  return [day && DAYS.format(new Date(day)), hours, room].filter(Boolean).join(", ") || "Not scheduled";
}

/** Counts on from a name that ends in a number, so that "1.9" is followed by "1.10". */
export function suggestName([last]: Release[]): string {
  if (!last) return "1.0";
  const name = last.name.replace(/\d{1,9}$/, (number) => String(Number(number) + 1));
  return name === last.name ? "" : name;
}

/** The records on every page of a collection. */
export async function readAll<T>(href: string): Promise<T[]> {
  const page = await read<Resource>(href);
  const next = linkHref(page, "next");
  return [...(listItems(page) as T[]), ...(next ? await readAll<T>(next) : [])];
}
