import { Bookings, type Clash } from "./clashes.ts";
import { type Mode, type Placed, slotOf, type Talk, toSpan } from "./slots.ts";

/** The programme as one mode shows it. */
export interface Board {
  placed: Map<number, Placed>;
  unscheduled: Talk[];
  /** In the plan, the public places that moved talks will leave. */
  vacated: Placed[];
  bookings: Bookings;
  /** Has only the talks that clash. */
  clashes: Map<number, Clash[]>;
  /** How many talks have a plan. */
  unreleased: number;
}

export function buildBoard(talks: Talk[], mode: Mode, dayChange: number): Board {
  const placeAll = (some: Talk[], where: Mode): Placed[] =>
    some.flatMap((talk) => {
      const span = toSpan(slotOf(talk, where), dayChange);
      return span ? { talk, span } : [];
    });
  const all = placeAll(talks, mode);
  const placed = new Map(all.map((item) => [item.talk.id, item]));
  const bookings = new Bookings(all);
  const clashes = all.map((item) => [item.talk.id, bookings.findClashes(item)] as const);
  const planned = talks.filter((talk) => talk.planned);
  return {
    placed,
    unscheduled: talks.filter(({ id }) => !placed.has(id)),
    vacated: mode === "plan" ? placeAll(planned, "live") : [],
    bookings,
    clashes: new Map(clashes.filter(([, found]) => found.length > 0)),
    unreleased: planned.length,
  };
}
