import { Problem } from "../../../index.ts";
import type { Member } from "../member.ts";
import { type PersonIn, type Programme, type Reading, refusal } from "../programme.ts";
import { checkSize } from "../sheet/budget.ts";
import { readSheets } from "../sheet/sheet.ts";
import { isTechnical, reportUnused } from "../unused.ts";
import type { Found, Row } from "./find.ts";
import type { Links } from "./links.ts";
import { isText, isTitle, named, roleOf, stemOf, titleOf } from "./names.ts";

type Cells = Map<string, string>;

const ID = /^(\d+|[\da-f]{8}-[\da-f-]{27})$/i;
const isReference = ({ name, value }: Member): boolean =>
  /[a-z](Ids?|[_-]ids?)$/.test(name) || ID.test(value ?? "");

/** Seconds or milliseconds since 1970, as an instant. */
function readable(header: string, text: string): string {
  if (!/^1\d{9}(\d{3})?$/.test(text) || !/start|begin|end|time|date/i.test(header)) return text;
  return new Date(Number(text.padEnd(13, "0"))).toISOString();
}

/** Turns records into cells, by their members' paths. */
class Flattener {
  /** What the file says of its speakers besides their names, which is all that a cell holds. */
  readonly people = new Map<string, PersonIn>();
  /** A member that refers to talks which the file does not have. */
  missing: Member | undefined;
  readonly #links: Links;

  constructor(links: Links) {
    this.#links = links;
  }

  #namesOf(member: Member): string[] {
    const record = this.#links.follow(member);
    if (isText(record)) return record === member && isReference(member) ? [] : [record.text() ?? ""];
    const text = (...names: string[]): string | undefined => named(record, ...names)?.text();
    const [first, last] = [
      text("firstname", "givenname", "first"),
      text("lastname", "surname", "familyname", "last"),
    ];
    const whole = text("fullname", "name", "displayname", "publicname", "nom", "nome", "nombre") ?? first;
    const name = last && !whole?.includes(last) ? `${whole ?? ""} ${last}`.trim() : whole;
    if (!name)
      return record.children
        .filter((child) => roleOf(child.name) === "person")
        .flatMap((child) => this.#namesOf(child));
    const details = {
      title: text("jobtitle", "position", "tagline") ?? (record === member ? undefined : text("title")),
      company: text("company", "organization", "organisation", "affiliation", "org", "institution"),
      bio: text("bio", "biography", "about"),
      twitter: text("twitter"),
    };
    const filled = Object.entries(details).filter(([, value]) => value);
    this.people.set(name, { ...this.people.get(name), ...Object.fromEntries(filled), name });
    return [name];
  }

  add(cells: Cells, header: string, member: Member, mayFollow = true): void {
    const role = header === "id" ? undefined : roleOf(member.name);
 const put = (name: string, text: string | undefined, gap = ", "): void => {
      if (text) cells.set(name, cells.has(name) ? cells.get(name) + (text.length > 80 ? "\n\n" : gap) + text : readable(name, text));
    };
    const bare = header.replaceAll("@", "").replace(/(?<=[a-z])(Ids?|[_-]ids?)$/, "");
    if (role === "picture" || (isTechnical(member.name) && !/^@?(g|u)?u?id$/i.test(header))) return;
    if (role === "person") {
      for (const name of this.#namesOf(member)) put(bare, name, "; ");
      return;
    }
    const record = mayFollow && role !== "talk" ? this.#links.follow(member) : member;
    if (isText(record)) {
      const dangles = record === member && isReference(member);
      if (dangles && role === "talk") this.missing ??= member;
      if (!(dangles && bare !== header.replaceAll("@", ""))) put(bare, record.text());
      return;
    }
    const title = titleOf(record);
    if (title && role !== "aside") put(bare, title.text());
    if (role === "aside" ? member.index !== undefined : title && role !== "talk" && role !== "group") return;
    for (const child of record.children)
      if (child !== title) this.add(cells, `${header}.${child.name}`, child, record === member && mayFollow);
  }

  /** The innermost record that gives a header wins. */
  cellsOf({ record, given }: Row): Cells {
    const cells: Cells = new Map();
    const id = named(record, "id");
    for (const child of record.children) this.add(cells, child === id ? "id" : child.name, child);
    // Where a talk has no title, the one beside its speaker's name is not a job's.
    const speaker = titleOf(record)
      ? undefined
      : record.children.find(({ name }) => roleOf(name) === "person");
    if (speaker?.has("title") && speaker.has("name")) this.add(cells, "title", speaker.one("title"));
    const own = new Set(cells.keys());
    const placed = [...own].some((header) => roleOf(header) === "room");
    const outer: Cells = new Map();
    for (const { header, value } of given) {
      if (own.has(header) || (placed && roleOf(header) === "room")) continue;
      if (typeof value === "string" || !value.index) outer.delete(header);
      if (typeof value === "string") outer.set(header, value);
      else this.add(outer, header, value);
    }
    return new Map([...outer, ...cells]);
  }
}

/** Records may spell one member in several ways. If none has two of those, they are one column. */
function joinColumns(records: Cells[], alike: (header: string) => boolean): void {
  const found = records.map((cells) => [...cells.keys()].filter(alike));
  const [first] = found.flat();
  if (!first || found.some((headers) => headers.length > 1)) return;
  for (const [index, cells] of records.entries()) {
    const [header = first] = found[index] ?? [];
    if (header === first) continue;
    cells.set(first, cells.get(header) as string);
    cells.delete(header);
  }
}

function aboutOf(root: Member): Programme["conference"] {
  const about = named(root, "conference") ?? root;
  const zone = (record: Member): string | undefined =>
    named(record, "timezone", "timezonename", "tz")?.text();
  return { title: titleOf(about)?.text(), timezone: zone(about) ?? zone(root) };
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

/** Reads the talks that were found in a tree as a sheet whose headers are their members' paths. */
export function readFound({ root, links, rows }: Found, reading: Reading): Omit<Programme, "format"> {
  const flattener = new Flattener(links);
  let size = 0;
  const records = rows.map((row) => {
    const cells = flattener.cellsOf(row);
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
  for (const alike of [(header: string) => roleOf(header) === "room", isTitle]) joinColumns(records, alike);
  const headers = [...new Set(records.flatMap((cells) => [...cells.keys()]))];
  checkSize({ cells: headers.length * records.length }, reading.limits);
  const sheet = {
    rows: [headers, ...records.map((cells) => headers.map((header) => cells.get(header) ?? ""))],
    places: ["the members' names", ...rows.map(({ where }) => where)],
  };
  warnOfIds(sheet.rows, reading);
  const programme = readSheets([sheet], reading);
  for (const talk of programme.talks)
    talk.speakers = talk.speakers.map((person) => ({ ...person, ...people.get(person.name) }));
  const about = rows[0]?.record === root ? {} : aboutOf(root);
  reportUnused(root, reading);
  return {
    ...programme,
    conference: { ...about, timezone: programme.conference.timezone ?? about.timezone },
  };
}
