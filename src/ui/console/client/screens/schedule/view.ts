import type { Editor } from "./editor.ts";
import { findHours } from "./geometry.ts";
import type { Placed } from "./slots.ts";

/** Pixels a minute, at each step of the zoom. */
export const SCALES = [1, 1.6, 2.8, 4.4];

/** Kept while the console is open, so that coming back from a talk's record finds the same day. */
let lastDay: string | undefined;

/** Which part of the board is shown, and where on the screen that is. */
export class View {
  readonly editor: Editor;
  root: HTMLElement | undefined;
  day: string;
  scale: number;
  /** The talk that takes the focus after the next render. */
  focusId: number | undefined;
  /** A day is stored only with its talks, so an empty one lasts as long as the screen. */
  readonly #openedDays = new Set<string>();
  /** A column that went away in the middle of a move would shift the others. */
  #hasRoomless = false;

  constructor(editor: Editor) {
    this.editor = editor;
    const { days } = this;
    const { dayChange, timezone } = editor.programme;
    const today = new Date(Date.now() - dayChange * 60_000).toLocaleDateString("sv", { timeZone: timezone });
    this.day = [lastDay, today].find((day) => day && days.includes(day)) ?? days[0] ?? today;
    const hasBriefTalks = this.#all.some(({ span }) => span.length && span.length < 10);
    this.scale = SCALES[hasBriefTalks ? 2 : 1] as number;
  }

  get #all(): Placed[] {
    return [...this.editor.board.placed.values(), ...this.editor.board.vacated];
  }

  get days(): string[] {
    const days = [...this.#all.map(({ span }) => span.day), ...this.#openedDays, this.day ?? []];
    return [...new Set(days.flat())].sort();
  }

  /** The talks on the day that is shown. */
  get placed(): Placed[] {
    return [...this.editor.board.placed.values()].filter(({ span }) => span.day === this.day);
  }

  /** The rooms' ids, and null for the talks that have a time but no room. */
  get columns(): (number | null)[] {
    const ids = this.editor.programme.rooms.map(({ id }) => id);
    this.#hasRoomless ||= this.#all.some(({ span }) => span.room === null);
    return this.#hasRoomless || ids.length === 0 ? [...ids, null] : ids;
  }

  get hours(): { from: number; to: number } {
    return findHours(
      this.placed.map(({ span }) => span),
      this.editor.programme.dayChange,
    );
  }

  find(selector: string): HTMLElement {
    return this.root?.querySelector(selector) as HTMLElement;
  }

  findCard(id: number | undefined): HTMLElement | undefined {
    return this.find(`[data-talk="${id}"]`) ?? undefined;
  }

  showDay(day: string): void {
    this.#openedDays.add(day);
    if (day === this.day) return;
    this.day = lastDay = day;
    this.editor.update();
  }

  /** Shows a talk, on whichever day it is, and gives it the focus. */
  reveal(id: number): void {
    this.focusId = id;
    this.showDay(this.editor.board.placed.get(id)?.span.day ?? this.day);
    this.editor.update();
  }

  /** The part of the window in which the columns are in view, without the rooms' names and the hours. */
  measureWindow(): { left: number; top: number; right: number; bottom: number } {
    const scroller = this.find(".sheet");
    const box = scroller.getBoundingClientRect();
    const corner = this.find(".corner").getBoundingClientRect();
    return {
      left: corner.right,
      top: Math.max(corner.bottom, 0),
      right: box.left + scroller.clientWidth,
      bottom: Math.min(box.top + scroller.clientHeight, innerHeight),
    };
  }

  /** The room and the minute at a point of the window. */
  locate(x: number, y: number): { room: number | null; minute: number } {
    const { left, top, width } = this.find(".columns").getBoundingClientRect();
    const { columns } = this;
    const index = Math.floor(((x - left) / width) * columns.length);
    const room = columns[Math.max(0, Math.min(index, columns.length - 1))] ?? null;
    return { room, minute: this.hours.from + (y - top) / this.scale };
  }

  /** Scrolls to the day's button, and to just before its first talk or to the morning. */
  scrollToStart(): void {
    this.find(".days [aria-pressed=true]").scrollIntoView({ block: "nearest", inline: "center" });
    const spans = this.#all.map(({ span }) => span).filter(({ day }) => day === this.day);
    const first = spans.length > 0 ? Math.min(...spans.map(({ start }) => start)) : 9 * 60;
    this.find(".sheet").scrollTop = (first - this.hours.from) * this.scale - 48;
  }

  zoom(steps: number): void {
    const scroller = this.find(".sheet");
    const [across, down] = [scroller.scrollLeft / scroller.scrollWidth, scroller.scrollTop / this.scale];
    this.scale = SCALES[SCALES.indexOf(this.scale) + steps] ?? this.scale;
    this.editor.update();
    requestAnimationFrame(() => scroller.scrollTo(across * scroller.scrollWidth, down * this.scale));
  }
}
