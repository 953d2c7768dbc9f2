import { Problem } from "../../../index.ts";
import { translationsOf } from "../languages.ts";
import type { Member } from "../member.ts";
import { type Programme, type Reading, refusal, type TalkIn } from "../programme.ts";
import { checkSize } from "../sheet/budget.ts";
import { fieldsNamed } from "../sheet/labels.ts";
import { readSheets } from "../sheet/sheet.ts";
import { reportUnused } from "../unused.ts";
import type { Found, Row } from "./find.ts";
import { type Cells, Flattener } from "./flatten.ts";
import { isTimed, isTitle, named, roleOf, stemOf, titleOf } from "./names.ts";

/** Records may spell one member in several ways. If none has two of those, they are one column. */
function joinColumns(records: Cells[], alike: (header: string) => boolean): void {
  const found = records.map((cells) => [...cells.keys()].filter(alike));
  const [first] = found.flat();
  if (!first || found.some((headers) => headers.length > 1)) return;
  for (const [index, cells] of records.entries()) {
    const header: string = found[index]?.[0] ?? first;
    if (header === first) continue;
    cells.set(first, cells.get(header) as string);
    cells.delete(header);
  }
}

function aboutOf(root: Member): Programme["conference"] {
  const about = named(root, "conference") ?? root;
  const zone = (record: Member): string | undefined =>
    named(record, "timezone", "timezonename", "tz")?.text();
  return {
    title: titleOf(about)?.text(),
    translations: translationsOf({ title: titleOf(about) }),
    timezone: zone(about) ?? zone(root),
  };
}

/** A site often keeps its speakers or talks in a second file, and names them here by a short key. */
function warnOfIds([headers = [], ...rows]: string[][], { warn }: Reading): void {
  for (const [index, header] of headers.entries()) {
    const values = /^(person|talk)$/.test(roleOf(header) ?? "")
      ? rows.flatMap((row) => row[index]?.split("; ") ?? []).filter(Boolean)
      : [];
    if (values.length > 1 && values.every((value) => /^[a-z\d_-]+$/.test(value)))
      warn(
        "file",
        `The values of ${header}, such as "${values[0]}", look like the ids of a list that this file lacks. Add that list to it, under "${stemOf(header)}s"`,
      );
  }
}

/** Talks that follow each other in a session often have only the session's time. */
function warnOfSharedTimes(talks: TalkIn[], rows: Row[], { warn }: Reading): void {
  const untimed = new Set(rows.flatMap(({ where, record }) => (isTimed(record) ? [] : where)));
  const shared = talks.filter(({ where, start }) => start?.clock && untimed.has(where));
  for (const [first, second] of Map.groupBy(
    shared,
    ({ start, room }) => `${start?.day} ${start?.clock} ${room}`,
  ).values())
    if (first && second)
      warn(
        first.where,
        "Several talks have only the time of the slot that they share, so they all start at once",
      );
}

/** Gives a talk the other languages of the members that its fields were read from. */
function addTranslations(
  talk: TalkIn,
  members: Map<string, Member>,
  columns: Programme["columns"] = {},
): void {
  const source = (field: string, text: string | undefined): Member | undefined => {
    const member = members.get(columns[field] ?? "");
    // A cell that was split or joined is no longer the text that was translated.
    return text && member?.text() === text ? member : undefined;
  };
  const fields = ["title", "subtitle", "abstract", "description", "track", "format"] as const;
  talk.translations = translationsOf(
    Object.fromEntries(fields.map((name) => [name, source(name, talk[name])])),
  );
  talk.roomTranslations = translationsOf({ name: source("room", talk.room) });
}

/** Reads the talks that were found in a tree as a sheet whose headers are their members' paths. */
export function readFound({ root, links, rows }: Found, reading: Reading): Omit<Programme, "format"> {
  const flattener = new Flattener(links);
  const multilingual = new Map<string, Map<string, Member>>();
  let size = 0;
  const records = rows.map((row) => {
    const cells = flattener.cellsOf(row);
    if (flattener.multilingual.size > 0) multilingual.set(row.where, flattener.multilingual);
    for (const text of cells.values()) size += text.length;
    if (size > reading.limits.bytes)
      throw new Problem(
        "too-large",
        "The file is too large once each talk has its own copy of what they share",
      );
    return cells;
  });
  const { missing, people } = flattener;
  if (missing && !rows.some(({ record }) => titleOf(record)))
    throw refusal(
      `The file gives its talks only as ids, in ${missing.name}. Copy the list that has their titles into it, as "sessions" beside a "schedule"`,
    );
  const allHeaders = (): string[] => [...new Set(records.flatMap((cells) => [...cells.keys()]))];
  for (const field of ["start_time", "end_time", "speakers"] as const) {
    const synonyms = new Set(allHeaders().filter((header) => (fieldsNamed(header).get(field) ?? 0) >= 0.9));
    if (synonyms.size > 1) joinColumns(records, (header) => synonyms.has(header));
  }
  for (const alike of [(header: string) => roleOf(header) === "room", isTitle]) joinColumns(records, alike);
  const headers = allHeaders();
  checkSize({ cells: headers.length * records.length }, reading.limits);
  const sheet = {
    rows: [headers, ...records.map((cells) => headers.map((header) => cells.get(header) ?? ""))],
    places: ["the members' names", ...rows.map(({ where }) => where)],
  };
  warnOfIds(sheet.rows, reading);
  const inFile = (where: string): string => (where === "sheet" ? "file" : where);
  const programme = readSheets([sheet], {
    ...reading,
    standalone: true,
    warn: (where, message) => reading.warn(inFile(where), message),
    lose: (where, message) => reading.lose(inFile(where), message),
  });
  warnOfSharedTimes(programme.talks, rows, reading);
  for (const talk of programme.talks) {
    talk.speakers = talk.speakers.map((person) => ({ ...person, ...people.get(person.name) }));
    const members = multilingual.get(talk.where);
    if (members) addTranslations(talk, members, programme.columns);
  }
  const about = rows[0]?.record === root ? {} : aboutOf(root);
  reportUnused(root, reading);
  return {
    ...programme,
    conference: { ...about, timezone: programme.conference.timezone ?? about.timezone },
  };
}
