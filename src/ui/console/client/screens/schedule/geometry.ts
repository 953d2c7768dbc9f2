import { DAY_MINUTES, type Placed, type Span } from "./slots.ts";

/** The minutes by which a talk is moved or resized. */
export const STEP = 5;
/** The length that a talk gets when it is first placed. */
export const DEFAULT_LENGTH = 30;

const EDGE_PIXELS = 48;
/** Pixels a millisecond. */
const TOP_SPEED = 0.9;

export const clamp = (value: number, low: number, high: number): number =>
  Math.max(low, Math.min(high, value));

export const snap = (minutes: number): number => Math.round(minutes / STEP) * STEP;

/** Starts a span at another minute of its day. */
export const startAt = (span: Span, start: number, dayChange: number): Span => ({
  ...span,
  start: clamp(start, dayChange, dayChange + DAY_MINUTES - STEP),
});

/** Ends a span at another minute. The API takes only talks of under 24 hours. */
export const endAt = (span: Span, end: number): Span => ({
  ...span,
  length: clamp(end - span.start, STEP, DAY_MINUTES - STEP),
});

export const drawnLength = ({ length }: Span): number => Math.max(length ?? DEFAULT_LENGTH, STEP);
export const drawnEnd = (span: Span): number => span.start + drawnLength(span);

/** The whole hours, in minutes, between which a day is drawn: all of it, and what runs over. */
export function findHours(spans: Span[], dayChange: number): { from: number; to: number } {
  const end = Math.max(dayChange + DAY_MINUTES, ...spans.map(drawnEnd));
  return { from: Math.floor(dayChange / 60) * 60, to: Math.ceil(end / 60) * 60 };
}

export interface Laned extends Placed {
  lane: number;
  /** How many lanes share the room's width here. */
  lanes: number;
}

/** Puts the talks of one room in order of time, with those that overlap side by side. */
export function assignLanes(placed: Placed[]): Laned[] {
  const laned: Laned[] = [];
  let group: Laned[] = [];
  let busyUntil: number[] = [];
  for (const item of placed.toSorted((a, b) => a.span.start - b.span.start || a.talk.id - b.talk.id)) {
    const { start } = item.span;
    if (busyUntil.every((until) => until <= start)) [group, busyUntil] = [[], []];
    const free = busyUntil.findIndex((until) => until <= start);
    const card = { ...item, lane: free < 0 ? busyUntil.length : free, lanes: 1 };
    busyUntil[card.lane] = drawnEnd(item.span);
    group.push(card);
    laned.push(card);
    for (const member of group) member.lanes = busyUntil.length;
  }
  return laned;
}

/** How fast to scroll, in pixels a millisecond, for a pointer near either end of what is in view. */
export function edgeSpeed(position: number, low: number, high: number): number {
  const depth = (distance: number): number => clamp(1 - distance / EDGE_PIXELS, 0, 1) ** 2;
  return (depth(high - position) - depth(position - low)) * TOP_SPEED;
}
