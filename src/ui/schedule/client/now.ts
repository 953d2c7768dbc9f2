// Marks what is on now and next.
import { conferenceDay, MINUTE } from "./clock.ts";
import { create, find, findAll, isOverview, words } from "./page.ts";
import type { Talk } from "./talks.ts";

interface Slot {
  element: HTMLElement;
  from: number;
  until: number;
}

/** Each room's talks by their start. As at `/now`, one with no end runs until the next, and for an hour at most. */
function listRooms(talks: Talk[]): Slot[][] {
  const rooms = new Map<string | undefined, Slot[]>();
  const timed = talks.filter(({ facts }) => facts.from !== undefined && !facts.cancelled);
  for (const { element, facts } of timed.sort((a, b) => Number(b.facts.from) - Number(a.facts.from))) {
    const from = facts.from as number;
    const later = rooms.get(facts.room) ?? [];
    const nextStart = later.find((slot) => slot.from > from)?.from ?? Number.POSITIVE_INFINITY;
    const until = facts.until ?? Math.min(nextStart, from + 60 * MINUTE);
    rooms.set(facts.room, [{ element, from, until }, ...later]);
  }
  return [...rooms.values()];
}

let rooms: Slot[][] = [];

function setMark({ element }: Slot, name: "running" | "next", isSet: boolean): void {
  if (isSet === element.classList.contains(name)) return;
  element.classList.toggle(name, isSet);
  const [className, label] = name === "running" ? ["live", words.now] : ["soon", words.next];
  if (isSet) find(".when", element)?.prepend(create("span", { className: `badge ${className}` }, label));
  else find(`.badge.${className}`, element)?.remove();
}

/**
 * The talk to open the schedule at, while the conference is on. A workshop that began hours ago would
 * leave the present far below the screen, so it is the first to have begun lately, or else the nearest.
 */
export function findPresent(): HTMLElement | undefined {
  const now = Date.now();
  const slots = rooms.flat().sort((a, b) => a.from - b.from);
  if (!slots[0] || conferenceDay(now) < conferenceDay(slots[0].from)) return undefined;
  const latest = slots.findLast(({ from, until }) => from <= now && now < until);
  const present = latest
    ? slots.find(({ from, until }) => now < until && from >= Math.min(latest.from, now - 15 * MINUTE))
    : slots.find(({ from }) => from > now);
  return present?.element;
}

function markNow(): void {
  const now = Date.now();
  const today = conferenceDay(now);
  for (const slots of rooms) {
    // Only the schedule has a room's other talks, to tell which is next.
    const next = isOverview ? slots.find(({ from }) => from > now) : undefined;
    for (const slot of slots) {
      setMark(slot, "running", slot.from <= now && now < slot.until);
      setMark(slot, "next", slot === next && conferenceDay(slot.from) === today);
      slot.element.classList.toggle("over", slot.until <= now && slot.element.closest(".day")?.id === today);
    }
  }
  for (const link of findAll(".jump")) link.hidden = !findPresent();
}

export function startNow(talks: Talk[]): void {
  rooms = listRooms(talks);
  markNow();
  setInterval(markNow, 20_000);
  // A phone stops timers while its screen is off.
  addEventListener("visibilitychange", markNow);
}
