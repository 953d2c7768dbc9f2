import { isPeople } from "../cells.ts";
import { share } from "../share.ts";
import { isPlaceholder } from "../text.ts";
import type { Block } from "./blocks.ts";
import { isPlace, type Label, means, type Part, readLabel } from "./labels.ts";
import type { Cell, Page } from "./page.ts";

/** A room or a day: one column of a grid, or a group of columns. */
export interface Lane {
  name: string;
  day?: string;
  track?: string;
  parts: Map<Part, number>;
  header: string;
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
function partOf(texts: string[], slots: number): Part {
  if (share(texts, isPeople) > 0.6) return "Speakers";
  if (share(texts, isPlace) > 0.6) return "Room";
  if (share(texts, ({ length }) => length > 150) > 0.5) return "Abstract";
  return areTitles(texts) && texts.length * 3 > slots ? "Title" : "Other";
}

function columnOf(page: Page, block: Block, index: number): Column[] {
  const { headers, slots, columns } = block;
  const timed = slots.flatMap(({ rows }) => rows.slice(0, 1));
  const cells = page
    .cells(timed, [index])
    .filter(({ left, right }) => left === index && (right === left || right !== columns.at(-1)));
  const texts = cells.map(({ text }) => text).filter((text) => !isPlaceholder(text));
  const own =
    page.at(headers.at(-1) ?? -1, index) ??
    page
      .cells(headers, [index])
      .findLast(({ text, left }) => left === index && readLabel(text).part === "Speakers");
  // CSV has no merged cells, so a header stands also for the empty ones to its right.
  const labels = headers
    .filter((row) => !own || row <= own.bottom)
    .flatMap((row) => {
      const from = columns.findLast((column) => column <= index && page.at(row, column));
      return page.at(row, from ?? -1) ?? [];
    });
  // With no header, cells that are merged across the whole block make one lane.
  const isOnlyLane = headers.length === 0 && index === columns[0] && page.cells(timed, [index]).length > 0;
  if (own?.left !== index && texts.length === 0 && !isOnlyLane) return [];
  const column: Column = { index, part: "Title", name: "", header: own?.text ?? "", titled: false, texts };
  if (headers.length === 0 && !slots[0]?.day) column.day = block.day;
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
  const isFurther = (labels.at(-1)?.left ?? columns[0] ?? index) < index;
  if (isFurther && column.part === "Title") column.part = partOf(texts, slots.length);
  return [{ ...column, name: room?.name ?? "", track: track?.name }];
}

/** Beside "Main Hall" or "Talks", a header such as "Workshops" names a room, and so does a numbered "Session 2". */
function withRoomNames(columns: Column[]): Column[] {
  if (columns.some(({ part }) => part === "Speakers")) return columns;
  const hasRoom = columns.some(({ name, titled, texts }) => !titled && isPlace(name) && areTitles(texts));
  const areKinds =
    columns.length > 1 && columns.every(({ header, titled }) => titled && header.endsWith("s"));
  return columns.map((column) => {
    const { header, titled, name } = column;
    if (!titled || means(header, ["title", "name"]) || header.includes("_")) return column;
    if (hasRoom || areKinds) return { ...column, name: header, titled: false };
    return /^(\d+|[A-Z])$/.test(name) ? { ...column, name: header } : column;
  });
}

export function layoutOf(page: Page, block: Block): Layout {
  const columns = withRoomNames(block.columns.flatMap((index) => columnOf(page, block, index)));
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
    const isSame = (lane: Lane): boolean =>
      lane.day === day && (lane.name === name || (part === "Speakers" && lane.track === name));
    const found = name ? lanes.findLast(isSame) : lanes.at(-1);
    const joins = found && (!found.parts.has(part) || part === "Other") && (!day || found.day === day);
    const lane = joins ? found : { ...column, parts: new Map() };
    if (!joins) lanes.push(lane);
    lane.parts.set(part, index);
    if (part === "Title") Object.assign(lane, { ...column, name: name || lane.name });
  }
  return { lanes, shared };
}
