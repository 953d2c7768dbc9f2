import { MAX_LINE } from "../../fields.ts";
import { MARKDOWN_LINK, withoutMarkdown } from "../markup.ts";
import {
  checkCount,
  type PersonIn,
  type Programme,
  type Reading,
  refusal,
  type TalkIn,
  withTable,
} from "../programme.ts";
import { answerOf } from "./answers.ts";
import { reportColumns, withoutCopies } from "./losses.ts";
import {
  dropUnlikelyRoom,
  fillRoomsDown,
  fillTimesDown,
  joinSpeakerRows,
  roomsFromTracks,
  warnOfRestarts,
} from "./neighbours.ts";
import { withDetails } from "./persons.ts";
import type { Row } from "./row.ts";
import { readRows } from "./rows.ts";
import { scheduleOf } from "./schedule.ts";
import { exactPeople, peopleReader } from "./speakers.ts";
import { statusReader } from "./status.ts";
import { doubtAbout, has, isTimed, nameOf, previewOf, type Sheet, type Table, tableOf } from "./table.ts";
import { completeTimes } from "./time-columns.ts";
import { splitSpeakersFromTitles } from "./titles.ts";

const TYPES = ["talk", "workshop", "break"] as const;

/** A cell too long to be a title holds the abstract too, below its first line. */
function titleAndAbstract(title: string, abstract: string): Pick<TalkIn, "title" | "abstract"> {
  const cut = title.length > MAX_LINE && !abstract ? title.search(/\n|<br/) : -1;
  if (cut <= 0) return { title, abstract };
  return { title: title.slice(0, cut), abstract: title.slice(cut).replace(/^(\s|<br ?\/?>)+/, "") };
}

function talkOf({ where, cell, isBreak }: Row, exact: boolean): Omit<TalkIn, "speakers"> {
  const title = cell("title");
  const titleLinks = exact ? [] : [...title.matchAll(MARKDOWN_LINK)].map(([, , url]) => ({ url }));
  const recorded = answerOf(cell("recorded"));
  return {
    where,
    key: cell("guid") || cell("id") || undefined,
    guid: cell("guid"),
    ...titleAndAbstract(exact ? title : withoutMarkdown(title), cell("abstract")),
    subtitle: cell("subtitle"),
    description: cell("description"),
    track: cell("track"),
    language: cell("language"),
    format: cell("format"),
    type: isBreak ? "break" : TYPES.find((type) => type === cell("type").toLowerCase()),
    room: cell("room"),
    doNotRecord: answerOf(cell("do_not_record")) ?? (recorded === undefined ? undefined : !recorded),
    links: [{ type: "web", url: cell("url") }, ...titleLinks],
  };
}

function speakersReader(rows: Row[], exact: boolean, reading: Reading): (row: Row) => PersonIn[] {
  const cells = rows.map(({ people }) => people.map(({ names }) => names));
  const read = exact ? exactPeople : peopleReader(cells, reading);
  return ({ people, where }) =>
    people.flatMap((each) =>
      withDetails(read(each.names), each, (field) =>
        reading.lose(where, `It has several speakers and one ${field}, which was given to none of them`),
      ),
    );
}

/** People type one room in several ways. The first spelling stands for the rest. */
function unifyRooms(talks: TalkIn[]): void {
  const spelling = ({ room = "" }: TalkIn): string =>
    room.normalize("NFKC").toLowerCase().replace(/\s+/g, " ").replace(/\.$/, "");
  for (const alike of Map.groupBy(talks, spelling).values())
    for (const talk of alike) talk.room = alike[0]?.room;
}

const mapTitles = ({ standalone }: Reading): string => `--map title=${standalone ? "member" : "Column"}`;

/** Why a table cannot be read as a programme, if it cannot. */
function faultOf(table: Table, reading: Reading): string | undefined {
  const hasHeader = table.header.row >= 0;
  const top = hasHeader ? table.header.labels : (table.body[0] ?? []);
  const names = top
    .filter(Boolean)
    .slice(0, 20)
    .map((cell) => cell.slice(0, 30));
  const [part, whole] = reading.standalone
    ? ["member", "A record"]
    : ["column", hasHeader ? "The header" : "The first row"];
  const seen = `${whole} has: ${names.join(", ")}`;
  if (table.missing) return `There is no ${part} "${table.missing}". ${seen}`;
  if (!has(table, "title"))
    return `No ${part} of titles was found. Name it with ${mapTitles(reading)}. ${seen}`;
  const doubt = doubtAbout(table);
  return doubt && `${doubt}. If it is a programme, name its titles with ${mapTitles(reading)}. ${seen}`;
}

/** A table's rows, each with what it takes from its neighbours. */
function completeRows(table: Table, isOneOfMany: boolean, reading: Reading): Row[] {
  if (!table.exact) completeTimes(table.body, table.columns, reading);
  const rows = readRows(table, isOneOfMany, reading);
  dropUnlikelyRoom(table, rows);
  reportColumns(table, rows, isOneOfMany, reading);
  if (table.exact) return rows;
  if (!table.places) {
    fillTimesDown(rows, reading);
    fillRoomsDown(rows, reading);
    warnOfRestarts(rows, reading);
  }
  const joined = joinSpeakerRows(rows, reading);
  if (reading.map?.speakers === undefined) splitSpeakersFromTitles(joined, reading);
  if (reading.map?.room === undefined) roomsFromTracks(joined, reading);
  return joined;
}

function programmeOf(tables: Table[], best: Table, reading: Reading): Omit<Programme, "format"> {
  const { exact } = best;
  const rowsByTable = tables.map((table) => completeRows(table, tables.length > 1, reading));
  const rows = rowsByTable.flat();
  if (rows.every((row) => !row.all("title").some(Boolean)))
    throw refusal(`There is no talk with a title. Name the titles with ${mapTitles(reading)}`);

  const used = Map.groupBy(best.columns, ({ field = "ignore" }) => field);
  used.delete("ignore");
  const columns = Object.fromEntries([...used].map(([field, each]) => [field, each.map(nameOf).join(", ")]));
  const times = scheduleOf(rows, columns.duration ?? "", exact, reading, columns.start_time);
  const speakersOf = speakersReader(rows, exact, reading);
  const statusOf = statusReader(rows, reading);
  let index = 0;
  const sheets = rowsByTable.map((sheetRows, place) => ({
    name: tables[place]?.name,
    talks: sheetRows.map((row) => ({
      ...talkOf(row, exact),
      ...times[index++],
      status: statusOf(row),
      speakers: speakersOf(row),
    })),
  }));
  const talks = withoutCopies(sheets, reading);
  if (!exact) unifyRooms(talks);
  return {
    source: "sheet",
    verbatim: exact,
    conference: { timezone: rows[0]?.cell("timezone") || undefined },
    columns,
    talks,
  };
}

/** Reads the sheet that is most like a programme, and any others that are one too, such as one for each day. */
export function readSheets(sheets: Sheet[], reading: Reading): Omit<Programme, "format"> {
  const tables = sheets.map((sheet) => tableOf(sheet, reading));
  const sound = tables.filter((table) => !faultOf(table, reading));
  const fieldsOf = ({ columns }: Table): string[] =>
    [...new Set(columns.flatMap(({ field }) => field ?? []))].sort();
  const worth = (table: Table): number =>
    table.body.length === 0 ? -1 : fieldsOf(table).length + (isTimed(table) ? 100 : 0);
  const [best] = (sound.length > 0 ? sound : tables).toSorted((a, b) => worth(b) - worth(a));
  if (!best) throw refusal("The file is empty");
  const table = previewOf(best);
  const fault = faultOf(best, reading);
  if (fault) throw refusal(fault, table);

  // In a further sheet, numbers such as 1010 are times only if their header says so.
  const guessesTimes = ({ columns }: Table): boolean =>
    columns.some(
      ({ field, by, label, profile }) =>
        field === "start_time" && by === "values" && label && profile.digits > 0.5,
    );
  const chosen = sound.filter(
    (each) =>
      (isTimed(each) && !guessesTimes(each)) ||
      each.places ||
      fieldsOf(each).join() === fieldsOf(best).join(),
  );
  for (const each of tables.filter((other) => !chosen.includes(other) && other.body.length > 0))
    reading.lose(`sheet ${each.name}`, "Its columns are not those of the programme, so it was skipped");
  // A short row takes much memory once it is read, so they are counted first.
  checkCount(
    chosen.reduce((count, { body }) => count + body.length, 0),
    reading.limits,
  );
  return { ...withTable(table, () => programmeOf(chosen, best, reading)), table };
}
