import { checkCount, type Reading } from "../../programme.ts";
import { type Clock, clockText } from "../clocks.ts";
import type { Sheet } from "../table.ts";
import { zoneOfHeader } from "../zones.ts";
import { type Block, blocksOf } from "./blocks.ts";
import { type Entry, entriesOf, isRuler } from "./entries.ts";
import { judge } from "./judge.ts";
import { namesDay } from "./labels.ts";
import { type Lane, layoutOf } from "./lanes.ts";
import { type Cell, Page, type SavedSheet } from "./page.ts";
import { readWordings, withoutRoom } from "./wording.ts";

/** A grid is made to be looked at, so a sheet beyond these is a list. */
const MOST_CELLS = 100_000;
const MOST_COLUMNS = 400;

type Placed = Entry & { room?: string; track?: string; zone?: string };

const placeOf = ({ address }: Cell, sheet: string | undefined): string =>
  `${sheet ? `${sheet}, ` : ""}cell ${address}`;

/** With no leading zero where the time may be of a twelve-hour clock, as the sheet had it. */
const spelt = (clock: Clock | undefined): string | undefined =>
  clock && `${clock.open ? clockText(clock).replace(/^0/, "") : clockText(clock)} ${clock.zone ?? ""}`.trim();

/** A plenary or a break across all of a day's rooms is in none of them. */
function laneOf({ lanes: [first, ...others], day }: Entry, all: Lane[]): Lane | undefined {
  const ofDay = all.filter((lane) => lane.parts.has("Title") && (lane.day ?? day) === day);
  return others.length > 0 && others.length + 1 >= ofDay.length ? undefined : first;
}

function entriesOn(page: Page, blocks: Block[], reading: Reading): Placed[] {
  return blocks.flatMap((block) => {
    const layout = layoutOf(page, block);
    return entriesOf(page, block, layout).map((entry) => {
      const lane = laneOf(entry, layout.lanes);
      return {
        ...entry,
        track: lane?.track,
        zone: zoneOfHeader(block.corner, reading),
        ...(lane?.name ? { room: lane.name } : withoutRoom(entry.text)),
      };
    });
  });
}

function listOf(entries: Placed[], name: string | undefined, { warn }: Reading): Sheet {
  const wordings = readWordings(entries.map(({ text, parts }) => (parts.Speakers ? "" : text)));
  const places = entries.map(({ cell }) => placeOf(cell, name));
  const records = entries.map(
    ({ text, parts, room, track, zone, day, start, end }, index): Record<string, string | undefined> => {
      const { title, speakers, abstract } = wordings[index] ?? {};
      if (abstract)
        warn(
          places[index] as string,
          "It has more lines than a title and speakers, and they became its abstract",
        );
      return {
        Title: title || text,
        Speakers: speakers,
        Room: room,
        Track: track,
        Day: day ?? (name && namesDay(name) ? name : undefined),
        Start: spelt(start),
        End: parts.Duration ? undefined : spelt(end),
        Timezone: zone,
        ...parts,
        Abstract: [abstract, parts.Abstract].filter(Boolean).join("\n"),
      };
    },
  );
  const headers = [...new Set(records.flatMap((record) => Object.keys(record).filter((key) => record[key])))];
  return {
    name,
    rows: [headers, ...records.map((record) => headers.map((header) => record[header] ?? ""))],
    places: ["header", ...places],
  };
}

function unfoldPage(page: Page, name: string | undefined, reading: Reading): Sheet | undefined {
  if (page.width > MOST_COLUMNS) return undefined;
  const panels = blocksOf(page);
  const isHeaded = ({ headers, day }: Block): boolean => headers.length > 0 || (panels.length > 1 && !!day);
  const verdict = judge(
    page,
    panels.flatMap((blocks) => blocks.find(isHeaded) ?? []),
  );
  if (!verdict) return undefined;

  const sheet = name ? `sheet ${name}` : "sheet";
  if (verdict === "likely")
    reading.warn(
      sheet,
      "It was read as a grid, with a room for each column. If it is a list, name its titles with --map title=Column",
    );
  if (panels.flat().some((block) => isRuler(page, block)))
    reading.warn(sheet, "Many of its times have no talk, so each talk was taken to last until the next one");
  const entries = entriesOn(page, panels.flat(), reading);
  checkCount(entries.length, reading.limits);
  for (const cell of page.unused)
    reading.lose(
      `${placeOf(cell, name)} ("${cell.text.slice(0, 40).replace(/\s+/g, " ")}")`,
      "This was left out of the grid. A talk needs a time beside it, and a room or a day above it",
    );
  return listOf(entries, name, reading);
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
