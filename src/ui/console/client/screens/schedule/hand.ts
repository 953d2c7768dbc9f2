import type { Clash } from "./clashes.ts";
import { DEFAULT_LENGTH } from "./geometry.ts";
import { lengthOf, NOWHERE, type Slot, type Span, slotOf, type Talk, toSlot, toSpan } from "./slots.ts";
import type { View } from "./view.ts";

export interface Held {
  talk: Talk;
  /** Where it was picked up. */
  from: Slot;
  /** The same as a span. For an unscheduled talk, only the length means anything. */
  origin: Span;
  /** Where it would land. With nothing, letting go changes nothing. */
  target: Span | "unscheduled" | undefined;
  clashes: Clash[];
}

/**
 * The talk that is being moved, by pointer or by keyboard. It has its own event, so that a step draws
 * one outline and not the whole grid.
 */
export class Hand extends EventTarget {
  readonly view: View;
  held: Held | undefined;
  /** The lengths of talks that were unscheduled here, for when they are placed again. */
  readonly #lengths = new Map<number, number | null>();

  constructor(view: View) {
    super();
    this.view = view;
  }

  pickUp(id: number): Held | undefined {
    const { editor, day } = this.view;
    const talk = editor.findTalk(id);
    if (!talk) return undefined;
    const from = slotOf(talk, editor.mode);
    const length = lengthOf(from) || this.#lengths.get(id) || lengthOf(talk.live) || DEFAULT_LENGTH;
    const origin = toSpan(from, editor.programme.dayChange) ?? { day, room: from.room, start: 0, length };
    this.held = { talk, from, origin, target: undefined, clashes: [] };
    this.#show();
    return this.held;
  }

  aim(target: Held["target"]): void {
    const { held } = this;
    if (!held) return;
    const { bookings } = this.view.editor.board;
    const clashes = typeof target === "object" ? bookings.findClashes({ talk: held.talk, span: target }) : [];
    const summarise = (...parts: [Held["target"], Clash[]]): string =>
      JSON.stringify([parts[0], parts[1].map(({ other }) => other.id)]);
    if (summarise(target, clashes) === summarise(held.target, held.clashes)) return;
    Object.assign(held, { target, clashes });
    this.#show();
  }

  cancel(): void {
    this.held = undefined;
    this.#show();
  }

  drop(): void {
    const { held } = this;
    this.cancel();
    if (held?.target === "unscheduled") this.unschedule(held.talk.id, held.from);
    else if (held?.target) this.view.editor.move(held.talk.id, held.from, toSlot(held.target));
  }

  unschedule(id: number, from: Slot): void {
    if (!from.day || !from.start_time) return;
    this.#lengths.set(id, lengthOf(from));
    this.view.editor.move(id, from, NOWHERE);
  }

  /** Marks the card that is held and those in its way, without rendering the others again. */
  markCards(): void {
    const { held, view } = this;
    for (const card of view.root?.querySelectorAll("[data-mark]") ?? []) card.removeAttribute("data-mark");
    if (!held) return;
    view.findCard(held.talk.id)?.setAttribute("data-mark", "held");
    for (const { other } of held.clashes) view.findCard(other.id)?.setAttribute("data-mark", "in-the-way");
    if (held.target === "unscheduled") view.find(".tray").setAttribute("data-mark", "target");
  }

  #show(): void {
    this.markCards();
    this.dispatchEvent(new Event("change"));
  }
}
