// The rules of `/conflicts`, which the editor needs for places that are not saved yet.
import { MINUTE } from "../../../../../conference/time.ts";
import type { Placed, Talk } from "./slots.ts";

export interface Clash {
  other: Talk;
  /** The speaker whom both talks have. Without one, they share the room. */
  speaker?: Talk["speakers"][number];
}

interface Booking extends Placed {
  from: number;
  to: number;
}

/** A cancelled talk, or one without a length, books nothing. */
function toBookings({ talk, span }: Placed): Booking[] {
  if (talk.status === "cancelled" || !span.length) return [];
  const from = Date.parse(span.day) / MINUTE + span.start;
  return [{ talk, span, from, to: from + span.length }];
}

/** Who holds each room and each speaker, and when. */
export class Bookings {
  readonly #byHolder = new Map<string, Booking[]>();

  constructor(placed: Placed[]) {
    for (const booking of placed.flatMap(toBookings)) {
      const holders = booking.talk.speakers.map(({ id }) => `speaker ${id}`);
      if (booking.span.room !== null) holders.push(`room ${booking.span.room}`);
      for (const holder of holders) {
        if (!this.#byHolder.has(holder)) this.#byHolder.set(holder, []);
        this.#byHolder.get(holder)?.push(booking);
      }
    }
  }

  /** The clashes that a talk has, or would have, at a place. */
  findClashes(placed: Placed): Clash[] {
    return toBookings(placed).flatMap(({ talk, span, from, to }) => {
      const findOthers = (holder: string): Talk[] =>
        (this.#byHolder.get(holder) ?? [])
          .filter((other) => other.from < to && from < other.to && other.talk.id !== talk.id)
          .map((other) => other.talk);
      return [
        ...findOthers(`room ${span.room}`).map((other) => ({ other })),
        ...talk.speakers.flatMap((speaker) =>
          findOthers(`speaker ${speaker.id}`).map((other) => ({ other, speaker })),
        ),
      ];
    });
  }
}
