import { isPeople } from "../cells.ts";
import { share } from "../share.ts";
import type { Block } from "./blocks.ts";
import { isNumbered, isPlace, type Part } from "./labels.ts";
import { type Lane, layoutOf } from "./lanes.ts";
import { type Page, range } from "./page.ts";

const LIST_PARTS: Part[] = ["Speakers", "Room", "Abstract", "Company", "Format"];

const isNamed = ({ name, day }: Lane): boolean => !!day || isPlace(name);

const allEqual = <Item>(items: Item[], keyOf: (item: Item) => unknown): boolean =>
  new Set(items.map(keyOf)).size === 1;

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

/** Whether several columns of titles are for several rooms, and not a session's and a talk's, or translations. */
function areGroups(lanes: Lane[]): boolean {
  if (lanes.every((lane) => isNamed(lane) || isNumbered(lane.name))) return true;
  const isTranslated = allEqual(lanes, ({ texts }) => texts.length) && !lanes[0]?.parts.has("Speakers");
  return (
    allEqual(lanes, ({ parts }) => [...parts.keys()].sort().join()) &&
    lanes.every(({ parts }) => parts.size > 1) &&
    (allEqual(lanes, ({ header }) => header) || (lanes.every(({ name }) => name.length > 2) && !isTranslated))
  );
}

const repeatsTimes = ({ slots }: Block): boolean =>
  share(slots, ({ start }, index) => start.minutes === slots[index - 1]?.start.minutes) > 0.2;

function hasTitlesLeft(page: Page, { slots, columns }: Block): boolean {
  const rows = slots.flatMap((slot) => slot.rows.slice(0, 1));
  const left = page.cells(rows, range(0, columns[0] ?? 0)).filter((cell) => page.unused.has(cell));
  return new Set(left.map(({ text }) => text.replace(/\P{L}/gu, ""))).size > Math.max(1, rows.length / 2);
}

/** Whether the blocks at the top of a sheet are a grid's: "sure" by their headers, or "likely" by their contents. */
export function judge(page: Page, blocks: Block[]): "sure" | "likely" | undefined {
  const layouts = blocks.map((block) => layoutOf(page, block));
  const all = layouts.flatMap(({ lanes }) => lanes);
  const lanes = all.filter(({ parts }) => parts.has("Title"));
  const texts = lanes.flatMap((lane) => lane.texts);
  const hasWords = new Set(texts).size !== 1 && share(texts, (text) => !/\p{L}{2}/u.test(text)) < 0.3;
  if (!blocks[0] || lanes.length < 2 || !hasWords) return undefined;
  const areOne = allEqual(lanes, ({ name, day }) => `${name} ${day}`);

  const titled = lanes.filter((lane) => lane.titled);
  if (titled.length > 0) {
    const differ = !areOne || allEqual(titled, ({ header }) => header);
    return titled.length > 1 && differ && areGroups(titled) ? "sure" : undefined;
  }
  if (areOne || hasTitlesLeft(page, blocks[0])) return undefined;
  const standsAlone = (part: Part): boolean =>
    layouts.some(({ shared }) => shared.has(part)) ||
    all.some(({ parts }) => parts.has(part) && !parts.has("Title"));
  if (lanes.filter(isNamed).length >= Math.max(2, lanes.length * 0.6) && !standsAlone("Speakers"))
    return "sure";
  if (LIST_PARTS.some(standsAlone) || repeatsTimes(blocks[0])) return undefined;
  return lanes.every(({ name, day }) => name || day) && holdTheSame(lanes) ? "likely" : undefined;
}
