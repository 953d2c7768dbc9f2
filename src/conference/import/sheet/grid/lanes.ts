import { isPeople } from "../cells.ts";
import { isPlaceholder } from "../text.ts";
import type { Block } from "./blocks.ts";
import { isNumbered, isPlace, type Label, type Part, readLabel } from "./labels.ts";
import { type Cell, type Page, share } from "./page.ts";

/** A room or a day: one column of a grid, or a group of columns. */
export interface Lane {
  name: string;
  day?: string;
  track?: string;
  parts: Map<Part, number>;
  /** Its header has a word for "title". */
  titled: boolean;
  /** What its cells say, in the rows that have a time. */
  texts: string[];
}

export interface Layout {
  lanes: Lane[];
  /** Columns that speak of the whole row. */
  shared: Map<Part, number>;
}

interface Column extends Omit<Lane, "parts"> {
  index: number;
  part: Part;
}

const areTitles = (texts: string[]): boolean =>
  new Set(texts).size > texts.length * 0.6 &&
  share(texts, (text) => text.includes(" ") && !isPlace(text)) > 0.5;

/** What a further column under one header holds. */
function partOf(texts: string[]): Part {
  if (share(texts, isPeople) > 0.6) return "Speakers";
  if (share(texts, isPlace) > 0.6) return "Room";
  if (share(texts, ({ length }) => length > 150) > 0.5) return "Abstract";
  return areTitles(texts) ? "Title" : "Other";
}

function columnOf(page: Page, { headers, slots, columns }: Block, index: number): Column[] {
  const timed = slots.flatMap(({ rows }) => rows.slice(0, 1));
  const cells = page
    .cells(timed, [index])
    .filter(({ left, right }) => left === index && (right === left || right !== columns.at(-1)));
  const texts = cells.map(({ text }) => text).filter((text) => !isPlaceholder(text));
  const own = page.at(headers.at(-1) ?? -1, index);
  // CSV has no merged cells, so a header stands also for the empty ones to its right.
  const labels = headers.flatMap((row) => {
    const from = columns.findLast((column) => column <= index && page.at(row, column));
    return page.at(row, from ?? -1) ?? [];
  });
  if (own?.left !== index && texts.length === 0) return [];
  const column: Column = { index, part: "Title", name: "", titled: false, texts };
  const names: { cell: Cell; name: string }[] = [];
  for (const cell of new Set(labels)) {
    const label = readLabel(cell.text);
    // "Aula" above titles is a room's name, and above "A1" it is a word for room.
    const isOwnName = (label.part === "Room" || label.part === "Track") && (cell !== own || areTitles(texts));
    const { part, name, day }: Label = isOwnName ? { name: cell.text } : label;
    if (day) column.day = day;
    if (name) names.push({ cell, name });
    if (part && cell === own) Object.assign(column, { part, titled: part === "Title" });
    if (day || !name) page.use(cell);
  }
  const room = names.findLast(({ name }) => isPlace(name)) ?? names[0];
  const track = names.find((each) => each !== room && !/:|^\d+$/.test(each.cell.text));
  page.use(room?.cell, track?.cell);
  const isFurther = (labels.at(-1)?.left ?? index) < index;
  if (isFurther && column.part === "Title") column.part = partOf(texts);
  return [{ ...column, name: room?.name ?? "", track: track?.name }];
}

export function layoutOf(page: Page, block: Block): Layout {
  const columns = block.columns.flatMap((index) => columnOf(page, block, index));
  const byPart = Map.groupBy(columns, ({ part }) => part);
  const isSingle = (byPart.get("Title")?.length ?? 0) < 2;
  const lanes: Lane[] = [];
  const shared = new Map<Part, number>();
  for (const { part, index, ...column } of columns) {
    if (part !== "Title" && !column.name && !isSingle && byPart.get(part)?.length === 1) {
      shared.set(part, index);
      continue;
    }
    const { name, day } = column;
    const found = name ? lanes.findLast((lane) => lane.name === name && lane.day === day) : lanes.at(-1);
    const joins = found && (!found.parts.has(part) || part === "Other") && (!day || found.day === day);
    const lane = joins ? found : { ...column, parts: new Map() };
    if (!joins) lanes.push(lane);
    lane.parts.set(part, index);
    if (part === "Title") Object.assign(lane, { titled: column.titled, texts: column.texts });
  }
  return { lanes, shared };
}

/** The columns of a list differ in kind, and those of a grid hold the same kind. Of many, a few may differ. */
function holdTheSame(lanes: Lane[]): boolean {
  const kinds = lanes
    .filter(({ texts }) => texts.length > 0)
    .map(({ texts }) => ({
      length: texts.reduce((sum, { length }) => sum + length, 0) / texts.length,
      people: share(texts, isPeople),
      isVaried:
        new Set(texts).size > Math.max(1, texts.length / 2) &&
        share(texts, (text) => /\p{L}/u.test(text) && !/^\S*[/@_.]\S+$/.test(text)) > 0.8,
    }));
  const varied = kinds.filter(({ isVaried }) => isVaried);
  return varied.some(({ length, people }) => {
    const alike = varied.filter(
      (other) =>
        other.length >= length && other.length < 2.2 * length && Math.abs(other.people - people) < 0.45,
    );
    return alike.length >= Math.max(Math.min(kinds.length, 4), kinds.length * 0.6, 2);
  });
}

/**
 * Whether some lanes make a grid: "sure" by their headers, or "likely" by their contents alone.
 * One title among other fields is a list, and so are a title and its translation.
 */
export function judge(layouts: Layout[]): "sure" | "likely" | undefined {
  const all = layouts.flatMap(({ lanes }) => lanes);
  const lanes = all.filter(({ parts }) => parts.has("Title"));
  const titled = lanes.filter((lane) => lane.titled);
  const texts = lanes.flatMap((lane) => lane.texts);
  const named = new Set(lanes.map(({ name, day }) => `${name} ${day}`));
  if (lanes.length < 2 || (named.size < 2 && titled.length === 0)) return undefined;
  if (titled.length === 1 || share(texts, (text) => /\p{L}{2}/u.test(text)) < 0.7) return undefined;
  const isNamed = ({ name, day }: Lane): boolean => !!day || isPlace(name);
  if (titled.length > 0) {
    const alike = new Set(lanes.map(({ parts }) => [...parts.keys()].sort().join())).size === 1;
    if (!alike || all.length > lanes.length)
      return titled.every(isNamed) && named.size > 1 ? "sure" : undefined;
    if (lanes.every((lane) => isNamed(lane) || isNumbered(lane.name))) return "sure";
    const isGrouped = lanes.every(({ parts, name }) => parts.size > 1 && !/^[a-z]{2}$/i.test(name));
    return isGrouped && new Set(lanes.map(({ name }) => !name)).size === 1 ? "sure" : undefined;
  }
  const isOfList = (part: Part): boolean =>
    layouts.some(({ shared }) => shared.has(part)) ||
    all.some(({ parts }) => parts.has(part) && !parts.has("Title"));
  if (lanes.filter(isNamed).length >= Math.max(2, lanes.length * 0.6) && !isOfList("Speakers")) return "sure";
  if ((["Speakers", "Room", "Abstract", "Company", "Format"] as const).some(isOfList)) return undefined;
  return lanes.every(({ name, day }) => name || day) && holdTheSame(lanes) ? "likely" : undefined;
}
