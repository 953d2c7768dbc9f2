import { SHORT } from "../../fields.ts";
import {
  checkCount,
  type PersonIn,
  type Programme,
  type Reading,
  refusal,
  type TalkIn,
  withTable,
} from "../programme.ts";
import { letterOf } from "./columns.ts";
import { MAX_COLUMNS } from "./header.ts";
import { fillRoomsDown, fillTimesDown, joinSpeakerRows, roomsFromTracks } from "./neighbours.ts";
import { withDetails } from "./persons.ts";
import { type Row, rowsOf } from "./rows.ts";
import { scheduleOf } from "./schedule.ts";
import { exactPeople, peopleReader } from "./speakers.ts";
import { answerOf, statusReader } from "./status.ts";
import { doubtAbout, has, isTimed, nameOf, previewOf, type Table, tableOf } from "./table.ts";

export interface Sheet {
  name?: string;
  rows: string[][];
  /** For a table that a reader made: where each row is in the file. Its first row is then its header. */
  places?: string[];
}

const TYPES = ["talk", "workshop", "break"] as const;

/** A cell too long to be a title holds the abstract too, below its first line. */
function titleAndAbstract(title: string, abstract: string): Pick<TalkIn, "title" | "abstract"> {
  const cut = title.length > SHORT && !abstract ? title.search(/\n|<br/) : -1;
  if (cut <= 0) return { title, abstract };
  return { title: title.slice(0, cut), abstract: title.slice(cut).replace(/^(\s|<br ?\/?>)+/, "") };
}

function talkOf({ where, cell, isBreak }: Row): Omit<TalkIn, "speakers"> {
  const recorded = answerOf(cell("recorded"));
  return {
    where,
    key: cell("guid") || cell("id") || undefined,
    guid: cell("guid"),
    ...titleAndAbstract(cell("title"), cell("abstract")),
    subtitle: cell("subtitle"),
    description: cell("description"),
    track: cell("track"),
    language: cell("language"),
    format: cell("format"),
    type: isBreak ? "break" : TYPES.find((type) => type === cell("type").toLowerCase()),
    room: cell("room"),
    doNotRecord: answerOf(cell("do_not_record")) ?? (recorded === undefined ? undefined : !recorded),
    links: [{ type: "web", url: cell("url") }],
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

/** Why a table cannot be read as a programme, if it cannot. */
function faultOf(table: Table): string | undefined {
  const top = table.header.row >= 0 ? table.header.labels : (table.body[0] ?? []);
  const seen = `${table.header.row >= 0 ? "The header" : "The first row"} has: ${top
    .filter(Boolean)
    .slice(0, 20)
    .map((cell) => cell.slice(0, 30))
    .join(", ")}`;
  if (table.missing) return `There is no column "${table.missing}". ${seen}`;
  if (!has(table, "title")) return `No column of titles was found. Name it with --map title=Column. ${seen}`;
  const doubt = doubtAbout(table);
  return doubt && `${doubt}. If it is a programme, name its titles with --map title=Column. ${seen}`;
}

/** Names each column that was guessed from its values alone, and each that was not read. */
function accountForColumns(
  { columns, body, name, places }: Table,
  many: boolean,
  { warn, lose }: Reading,
): void {
  if (body.some((row) => row.findLastIndex(Boolean) >= MAX_COLUMNS))
    lose(many ? `sheet ${name}` : "sheet", `Only its first ${MAX_COLUMNS} columns were read`);
  for (const column of columns) {
    const { index, label, field, by } = column;
    const example = body.find((row) => row[index])?.[index]?.replace(/\s+/g, " ");
    if (!example) continue;
    // A table that a reader made has no letters that its author would know.
    const letter = places ? label : letterOf(index);
    const where = places ? "file" : `${many ? `${name}, ` : ""}column ${letter}`;
    const what = `${label ? `The column "${label.slice(0, 60)}"` : "A column with no header"}, with values such as "${example.slice(0, 40)}",`;
    if (!field) lose(where, `${what} was not imported. To read it, give --map FIELD=${letter}`);
    else if (by === "values")
      warn(where, `${what} was taken for the ${field}. If it is not, give --map FIELD=${letter}`);
  }
}

function programmeOf(tables: Table[], best: Table, reading: Reading): Omit<Programme, "format"> {
  const { exact } = best;
  const many = tables.length > 1;
  const rows = tables.flatMap((table) => {
    accountForColumns(table, many, reading);
    const own = rowsOf(table, many, reading);
    if (exact) return own;
    if (!table.places) {
      fillTimesDown(own, reading);
      fillRoomsDown(own, reading);
    }
    const joined = joinSpeakerRows(own, reading);
    if (reading.map?.room === undefined) roomsFromTracks(joined, reading);
    return joined;
  });
  if (rows.every(({ given }) => given.title))
    throw refusal("There is no talk with a title. If they are in another column, give --map title=Column");

  const used = Map.groupBy(best.columns, ({ field = "ignore" }) => field);
  used.delete("ignore");
  const columns = Object.fromEntries([...used].map(([field, each]) => [field, each.map(nameOf).join(", ")]));
  const times = scheduleOf(rows, columns.duration ?? "", exact, reading, columns.start_time);
  const speakersOf = speakersReader(rows, exact, reading);
  const statusOf = statusReader(rows, reading);
  const talks = rows.map((row, index) => ({
    ...talkOf(row),
    ...times[index],
    status: statusOf(row),
    speakers: speakersOf(row),
  }));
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
  const sound = tables.filter((table) => !faultOf(table));
  const fieldsOf = ({ columns }: Table): string[] =>
    [...new Set(columns.flatMap(({ field }) => field ?? []))].sort();
  const worth = (table: Table): number =>
    table.body.length === 0 ? -1 : fieldsOf(table).length + (isTimed(table) ? 100 : 0);
  const [best] = (sound.length > 0 ? sound : tables).toSorted((a, b) => worth(b) - worth(a));
  if (!best) throw refusal("The file is empty");
  const table = previewOf(best);
  const fault = faultOf(best);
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
