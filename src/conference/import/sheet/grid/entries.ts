import type { Clock } from "../clocks.ts";
import { share } from "../share.ts";
import { plain } from "../text.ts";
import type { Block, Slot } from "./blocks.ts";
import type { Part } from "./labels.ts";
import type { Lane, Layout } from "./lanes.ts";
import type { Cell, Page } from "./page.ts";
import { minutesOf, timeBeside } from "./times.ts";

/** What stands at one time in one lane, or across several. */
export interface Entry {
  cell: Cell;
  text: string;
  day?: string;
  start: Clock;
  end?: Clock;
  /** The indexes of its first and last slot. */
  first: number;
  last: number;
  lanes: Lane[];
  parts: Partial<Record<Part, string>>;
}

const CONTINUED = /^(?:["”〃↓|^]|ditto)$|[\s(]*\b(?:continued|continues|cont['’]?d?|fortsetzung)\b[.)\s]*$/;

/** Whether a cell says only that the talk above goes on. */
function continues(cell: Cell, above: Entry): boolean {
  const text = plain(cell.text.slice(0, 300));
  const stem = text.replace(CONTINUED, "");
  return stem !== text && above.cell.right === cell.right && plain(above.text).startsWith(stem);
}

/** A start that is earlier than the one above begins another day, and ends nothing. */
function endOf(slots: Slot[], index: number): Clock | undefined {
  const slot = slots[index] as Slot;
  const next = slots.slice(index + 1, index + 20).find(({ start }) => start.minutes !== slot.start.minutes);
  return (
    slot.end ??
    (next && next.day === slot.day && minutesOf(next.start) > minutesOf(slot.start) ? next.start : undefined)
  );
}

/** What a lane's other columns say in some rows. */
function partsIn(page: Page, rows: number[], columns: [Part, number][], title: Cell): Entry["parts"] {
  const parts: Entry["parts"] = {};
  for (const [part, column] of columns.filter(([part]) => part !== "Title" && part !== "Other")) {
    const cells = page.cells(rows, [column]).filter((cell) => cell !== title && cell.left === column);
    if (cells.length > 0) parts[part] = cells.map(({ text }) => text).join("\n");
    page.use(...cells);
  }
  return parts;
}

/** With no title, a talk goes by its speaker or its kind. */
function titlesIn(page: Page, { rows }: Slot, { parts }: Lane): Cell[] {
  const columns = [parts.get("Title"), parts.get("Speakers"), parts.get("Format")];
  return columns.map((column) => page.cells(rows, [column ?? -1])).find(({ length }) => length > 0) ?? [];
}

function entriesIn(page: Page, block: Block, lane: Lane, shared: Layout["shared"]): Entry[] {
  const entries: Entry[] = [];
  const speakers = lane.parts.get("Speakers") ?? -1;
  for (const [index, slot] of block.slots.entries()) {
    const day = lane.day ?? slot.day ?? block.day;
    const cells = titlesIn(page, slot, lane);
    // Several rows in a slot are one talk's lines, unless each has a speaker beside it.
    const areTalks = cells.filter(({ top }) => page.at(top, speakers)?.top === top).length > 1;
    for (const cell of cells) {
      const above = entries.at(-1);
      const own = timeBeside(cell.text);
      const isBelow = above?.last === index && !own && !areTalks;
      const touches = above?.last === index - 1 && above.day === day;
      const goesOn = touches && (cell.top < (slot.rows[0] as number) || continues(cell, above));
      // A row without a time under a break is the heading of what comes next.
      if (isBelow && above.cell.right > cell.right) continue;
      page.use(cell);
      if (!goesOn && !/[\p{L}\p{N}]/u.test(cell.text)) continue;
      const parts = partsIn(page, areTalks ? [cell.top] : slot.rows, [...shared, ...lane.parts], cell);
      const repeats = touches && above.text === cell.text && above.parts.Speakers === parts.Speakers;
      if (isBelow) above.text += `\n${cell.text}`;
      else if (goesOn || repeats) above.last = index;
      else {
        const { text = cell.text, start = slot.start, end } = own ?? {};
        entries.push({ cell, text, day, start, end, first: index, last: index, lanes: [lane], parts });
      }
    }
  }
  return entries;
}

/** Whether the times are a ruler of short, even steps, on which a talk is written only where it starts. */
export function isRuler(page: Page, { slots, columns }: Block): boolean {
  const steps = slots
    .slice(1)
    .map(({ start }, index) => start.minutes - (slots[index] as Slot).start.minutes);
  return (
    share(steps, (step) => step === steps[0] && step <= 30) > 0.9 &&
    share(slots.slice(0, -1), ({ rows }) => page.cells(rows, columns).length === 0) >= 0.25 &&
    slots.every(({ rows }) => page.cells(rows, columns).every(({ top }) => rows.includes(top)))
  );
}

/** A block's talks in the order of time. What stands across several rooms is one talk. */
export function entriesOf(page: Page, block: Block, { lanes, shared }: Layout): Entry[] {
  const { slots } = block;
  const ruler = isRuler(page, block);
  const found = new Map<string, Entry>();
  for (const lane of lanes.filter(({ parts }) => parts.has("Title"))) {
    const entries = entriesIn(page, block, lane, shared);
    for (const [index, entry] of entries.entries()) {
      const next = entries[index + 1];
      if (ruler && next && next.day === entry.day) entry.last = Math.max(entry.last, next.first - 1);
      const isCut = next?.first === entry.last && minutesOf(next.start) > minutesOf(entry.start);
      entry.end ??= isCut ? next.start : endOf(slots, entry.last);
      const key = JSON.stringify([entry.first, entry.day, entry.text, entry.parts.Speakers]);
      const same = found.get(key);
      if (same) same.lanes.push(lane);
      else found.set(key, entry);
    }
  }
  return [...found.values()].sort((a, b) => a.first - b.first);
}
