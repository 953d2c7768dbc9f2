import { checkCount, type Reading } from "../../programme.ts";
import { type Clock, clockText } from "../clocks.ts";
import type { Sheet } from "../sheet.ts";
import { type Block, blocksOf } from "./blocks.ts";
import { type Entry, entriesOf, isRuler } from "./entries.ts";
import { namesDay } from "./labels.ts";
import { judge, type Lane, layoutOf } from "./lanes.ts";
import { Page, range, type SavedSheet, share } from "./page.ts";
import { readWordings } from "./wording.ts";

/** A grid is made to be looked at, so a sheet beyond these is a list. */
const MOST_CELLS = 100_000;
const MOST_COLUMNS = 400;

/** With no leading zero where the time may be of a twelve-hour clock, as the sheet had it. */
const spelt = (clock: Clock | undefined): string | undefined =>
  clock && (clock.open ? clockText(clock).replace(/^0/, "") : clockText(clock));

/** What a list has and a grid has not: several rows for one time, or titles left of the times. */
function looksListed(page: Page, { slots, columns }: Block): boolean {
  const rows = slots.flatMap((slot) => slot.rows.slice(0, 1));
  const repeats = share(slots, ({ start }, index) => start.minutes === slots[index - 1]?.start.minutes);
  const left = page.cells(rows, range(0, columns[0] ?? 0)).filter((cell) => page.unused.has(cell));
  return repeats > 0.2 || left.filter(({ text }) => /\p{L}/u.test(text)).length > rows.length / 2;
}

/** A plenary or a break across all of a day's rooms is in none of them. */
function laneOf({ lanes: [first, ...others], day }: Entry, all: Lane[]): Lane | undefined {
  const ofDay = all.filter((lane) => lane.parts.has("Title") && (lane.day ?? day) === day);
  return others.length > 0 && others.length + 1 >= ofDay.length ? undefined : first;
}

function unfoldPage(
  page: Page,
  name: string | undefined,
  reading: Reading,
): (Sheet & { places: string[] }) | undefined {
  if (page.width > MOST_COLUMNS) return undefined;
  const panels = blocksOf(page).map((blocks) => blocks.filter(({ headers }) => headers.length > 0));
  const firsts = panels.flatMap((blocks) => blocks.slice(0, 1));
  const verdict = judge(firsts.map((block) => layoutOf(page, block)));
  if (!verdict || (verdict === "likely" && looksListed(page, firsts[0] as Block))) return undefined;

  const sheet = name ? `sheet ${name}` : "sheet";
  if (verdict === "likely")
    reading.warn(
      sheet,
      "It was read as a grid, with a room for each column. If it is a list, name its titles with --map title=Column",
    );
  if (panels.flat().some((block) => isRuler(page, block)))
    reading.warn(sheet, "Many of its times have no talk, so each talk was taken to last until the next one");
  const entries = panels.flat().flatMap((block) => {
    const layout = layoutOf(page, block);
    return entriesOf(page, block, layout).map((entry) => ({ ...entry, lane: laneOf(entry, layout.lanes) }));
  });
  checkCount(entries.length, reading.limits);
  const placeOf = (address: string): string => `${name ? `${name}, ` : ""}cell ${address}`;
  for (const { address, text } of page.unused)
    reading.lose(
      `${placeOf(address)} ("${text.slice(0, 40).replace(/\s+/g, " ")}")`,
      "This is not a talk under a room or day and beside a time, so it was left out",
    );

  const wordings = readWordings(entries.map(({ text, parts }) => (parts.Speakers ? "" : text)));
  const records = entries.map(({ text, parts, lane, day, start, end }, index) => {
    const { title, speakers, abstract } = wordings[index] ?? {};
    return {
      Title: title || text,
      Speakers: speakers,
      Abstract: abstract,
      Room: lane?.name,
      Track: lane?.track,
      Day: day ?? (name && namesDay(name) ? name : undefined),
      Start: spelt(start),
      End: parts.Duration ? undefined : spelt(end),
      ...parts,
    };
  });
  const headers = [
    ...new Set(
      records.flatMap((record) => Object.entries(record).flatMap(([key, text]) => (text ? key : []))),
    ),
  ] as (keyof (typeof records)[number])[];
  return {
    name,
    rows: [headers, ...records.map((record) => headers.map((header) => record[header] ?? ""))],
    places: [sheet, ...entries.map(({ cell }) => placeOf(cell.address))],
  };
}

/** A grid as a list with one row for each talk, or undefined if the sheet is no grid. */
export function unfold(sheet: SavedSheet, reading: Reading): Sheet | undefined {
  const height = sheet.rows.findLastIndex((row) => row.some(Boolean)) + 1;
  const width = sheet.rows.reduce((most, row) => Math.max(most, row.findLastIndex(Boolean) + 1), 0);
  if (height * width > MOST_CELLS) return undefined;
  return (
    unfoldPage(new Page(sheet, false), sheet.name, reading) ??
    unfoldPage(new Page(sheet, true), sheet.name, reading)
  );
}
