import { fold } from "../../../../matching.ts";
import type { Clash } from "./clashes.ts";
import type { Room } from "./programme.ts";
import type { Slot, Talk } from "./slots.ts";

const DAY_FORMAT = new Intl.DateTimeFormat("en-GB", {
  weekday: "short",
  day: "numeric",
  month: "short",
  timeZone: "UTC",
});

export const formatDay = (day: string): string => DAY_FORMAT.format(Date.parse(day));

export const formatTimes = ({ start_time, end_time }: Slot): string =>
  end_time ? `${start_time}–${end_time}` : `from ${start_time}`;

export const nameRoom = (id: number | null, rooms: Room[]): string =>
  rooms.find((room) => room.id === id)?.name ?? "No room";

export const describeSlot = (slot: Slot, rooms: Room[]): string =>
  slot.day && slot.start_time
    ? `${formatDay(slot.day)} ${formatTimes(slot)}, ${nameRoom(slot.room, rooms)}`
    : "unscheduled";

export const listSpeakers = ({ speakers }: Talk): string => speakers.map(({ name }) => name).join(", ");

export const count = (number: number, one: string, many = `${one}s`): string =>
  `${number} ${number === 1 ? one : many}`;

export const describeClash = ({ other, speaker }: Clash): string =>
  speaker ? `${speaker.name} is also in “${other.title}”.` : `The room is taken by “${other.title}”.`;

/** Names the first two clashes and counts the rest, since this is read aloud at each step. */
export const describeClashes = (clashes: Clash[]): string =>
  [
    ...clashes.slice(0, 2).map(describeClash),
    ...(clashes.length > 2 ? [`${count(clashes.length - 2, "more clash", "more clashes")}.`] : []),
  ].join(" ");

/** The talks whose title, speakers or track have every word, whatever the case and accents. */
export function search(talks: Talk[], query: string): Talk[] {
  const words = fold(query).match(/\S+/g);
  if (!words) return talks;
  return talks.filter((talk) => {
    const text = fold(`${talk.title} ${listSpeakers(talk)} ${talk.track ?? ""}`);
    return words.every((word) => text.includes(word));
  });
}
