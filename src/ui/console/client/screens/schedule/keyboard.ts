import { drawnEnd, endAt, STEP, snap, startAt } from "./geometry.ts";
import type { Hand, Held } from "./hand.ts";
import { type Placed, type Span, slotOf, toSlot } from "./slots.ts";
import type { View } from "./view.ts";
import { describeClashes, describeSlot } from "./words.ts";

/** Columns across and steps down. */
const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
const PAGES: Record<string, number> = { PageUp: -1, PageDown: 1 };

/** The item some places on in a list, or the same one at the list's end. */
function shift<T>(list: T[], item: T, places: number): T {
  const index = list.indexOf(item) + places;
  return index in list ? (list[index] as T) : item;
}

function announce(view: View, text: string): void {
  view.find(".announcer").textContent = text;
}

/** The next talk in the room, or the nearest in time in the next room that has any. */
function findNeighbour(view: View, { talk, span }: Placed, [across, down]: [number, number]): number {
  const placed = view.placed.sort((a, b) => a.span.start - b.span.start || a.talk.id - b.talk.id);
  const rooms = view.columns.filter((room) => placed.some((item) => item.span.room === room));
  const room = shift(rooms, span.room, across);
  const inRoom = placed.filter((item) => item.span.room === room);
  const distance = (item: Placed): number => Math.abs(item.span.start - span.start);
  if (room !== span.room) return inRoom.sort((a, b) => distance(a) - distance(b))[0]?.talk.id ?? talk.id;
  const ids = inRoom.map((item) => item.talk.id);
  return shift(ids, talk.id, down);
}

/** The span after a key, or nothing if the key does not move a talk. */
function nudge(view: View, span: Span, { key, shiftKey }: KeyboardEvent): Span | undefined {
  const { dayChange } = view.editor.programme;
  const [[across, down] = [0, 0], page] = [ARROWS[key], PAGES[key]];
  if (across && shiftKey) return { ...span, day: shift(view.days, span.day, across) };
  if (across) return { ...span, room: shift(view.columns, span.room, across) };
  const minutes = page ? page * 60 : down * STEP;
  if (!minutes) return undefined;
  return shiftKey
    ? endAt(span, snap(drawnEnd(span) + minutes))
    : startAt(span, snap(span.start + minutes), dayChange);
}

function aim(hand: Hand, held: Held, span: Span, prefix = ""): void {
  const { view } = hand;
  view.showDay(span.day);
  hand.aim(span);
  const place = describeSlot(toSlot(span), view.editor.programme.rooms);
  announce(view, `${prefix}${place}. ${describeClashes(held.clashes) || "No clash."}`);
  requestAnimationFrame(() => view.find(".outline")?.scrollIntoView({ block: "nearest", inline: "nearest" }));
}

function pickUp(hand: Hand, id: number): void {
  const { view } = hand;
  const held = hand.pickUp(id);
  if (!held) return;
  // The card is gone if the day changes, so the grid holds the focus meanwhile.
  view.find(".sheet").focus({ preventScroll: true });
  const { left, top } = view.measureWindow();
  const { room, minute } = view.locate(left + 48, top);
  const inView = startAt(
    { ...held.origin, room },
    Math.ceil(minute / 30) * 30,
    view.editor.programme.dayChange,
  );
  aim(
    hand,
    held,
    view.editor.board.placed.has(id) ? held.origin : inView,
    `Picked up “${held.talk.title}”. `,
  );
}

/** Each of these two gives whether it used the key. */
function handleHeld(hand: Hand, held: Held, event: KeyboardEvent): boolean {
  const { view } = hand;
  const next = typeof held.target === "object" && nudge(view, held.target, event);
  if (next) {
    aim(hand, held, next);
    return true;
  }
  if (![" ", "Enter", "Escape", "Delete", "Backspace"].includes(event.key)) return false;
  if (event.repeat) return true;
  if (event.key === "Delete" || event.key === "Backspace") hand.aim("unscheduled");
  if (event.key === "Escape") hand.cancel();
  else hand.drop();
  announce(view, event.key === "Escape" ? "The move was cancelled." : "Dropped.");
  view.reveal(held.talk.id);
  return true;
}

function handleCard(hand: Hand, card: HTMLElement, { key, repeat }: KeyboardEvent): boolean {
  const { view } = hand;
  const id = Number(card.dataset.talk);
  const placed = view.editor.board.placed.get(id);
  const arrow = ARROWS[key];
  if (arrow && placed) view.findCard(findNeighbour(view, placed, arrow))?.focus();
  else if (arrow)
    shift([...view.find(".tray").querySelectorAll<HTMLElement>("[data-talk]")], card, arrow[1]).focus();
  else if (key === " ") repeat || pickUp(hand, id);
  else if ((key === "Delete" || key === "Backspace") && placed) {
    hand.unschedule(id, slotOf(placed.talk, view.editor.mode));
    view.reveal(id);
  } else return false;
  return true;
}

export function listenToKeyboard(hand: Hand, root: HTMLElement, signal: AbortSignal): void {
  const { view } = hand;
  const scroller = view.find(".sheet");
  const handleKey = (event: KeyboardEvent): boolean => {
    const target = event.target as HTMLElement;
    if (target.closest("input:not([type=radio]), select, dialog") || event.altKey) return false;
    if (event.ctrlKey || event.metaKey) {
      const isUndo = event.key === "z" && !event.shiftKey && !hand.held;
      if (isUndo) void view.editor.undo();
      return isUndo;
    }
    if (hand.held) return target === scroller && handleHeld(hand, hand.held, event);
    return target.matches("[data-talk]") && handleCard(hand, target, event);
  };
  window.addEventListener("keydown", (event) => handleKey(event) && event.preventDefault(), { signal });
  // Firefox clicks a button when Space comes up, even if it went down elsewhere.
  const keepClosed = (event: KeyboardEvent): void => {
    if (event.key === " " && (event.target as HTMLElement).matches("[data-talk]")) event.preventDefault();
  };
  root.addEventListener("keyup", keepClosed, { signal });
  const letGo = (): void => {
    if (!hand.held) return;
    hand.cancel();
    announce(view, "The move was cancelled.");
  };
  scroller.addEventListener("keydown", (event) => event.key === "Tab" && letGo(), { signal });
  root.addEventListener("click", letGo, { signal, capture: true });
}
