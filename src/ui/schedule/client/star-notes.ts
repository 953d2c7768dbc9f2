// What a reader should know about a starred talk: how it has changed, and what it clashes with.
import { fill } from "../words/fill.ts";
import { formatTime } from "./clock.ts";
import { words } from "./page.ts";
import type { Star, Stars } from "./star-store.ts";
import type { Facts } from "./talks.ts";

function describeSlot({ from, until, place }: Facts): string {
  const start = from === undefined ? words.noTime : formatTime(from, "moment");
  return [until === undefined ? start : `${start}–${formatTime(until, "clock")}`, place]
    .filter(Boolean)
    .join(", ");
}

export function describeChange({ known, latest }: Star): string | undefined {
  if (latest === null) return words.removed;
  if (!known || !latest) return undefined;
  if (latest.cancelled) return known.cancelled ? undefined : words.cancelled;
  const hasMoved = known.from !== latest.from || known.until !== latest.until || known.room !== latest.room;
  if (hasMoved) return fill(words.moved, { from: describeSlot(known), to: describeSlot(latest) });
  return known.cancelled ? words.reinstated : undefined;
}

/** A talk with no end clashes only by its start. */
function overlaps(a: Facts, b: Facts): boolean {
  if (a.from === undefined || b.from === undefined || a.cancelled || b.cancelled) return false;
  return a.from < (b.until ?? b.from + 1) && b.from < (a.until ?? a.from + 1);
}

export function describeClashes(id: string, stars: Stars): string | undefined {
  const own = stars.get(id)?.latest;
  const titles = [...stars].flatMap(([other, { latest }]) =>
    other !== id && own && latest && overlaps(own, latest) ? latest.title : [],
  );
  return titles.length > 0 ? fill(words.clashes, { titles: titles.join("; ") }) : undefined;
}
