import { translationsOf } from "../languages.ts";
import type { Member } from "../member.ts";
import type { PersonIn } from "../programme.ts";
import { isTechnical } from "../unused.ts";
import type { Row } from "./find.ts";
import type { Links } from "./links.ts";
import { isText, looksLikeTime, named, roleOf, titleOf } from "./names.ts";

export type Cells = Map<string, string>;

const ID = /^(\d+|[\da-f]{8}-[\da-f-]{27})$/i;
const isReference = ({ name, value }: Member): boolean =>
  /[a-z](Ids?|[_-]ids?)$/.test(name) || ID.test(value ?? "");

/** Seconds or milliseconds since 1970, as an instant. */
function readable(header: string, text: string): string {
  if (!/^1\d{9}(\d{3})?$/.test(text) || !/start|begin|end|time|date/i.test(header)) return text;
  return new Date(Number(text.padEnd(13, "0"))).toISOString();
}

/** Turns records into cells, by their members' paths. */
export class Flattener {
  /** What the file says of its speakers besides their names, which is all that a cell holds. */
  readonly people = new Map<string, PersonIn>();
  /** A member that refers to talks which the file does not have. */
  missing: Member | undefined;
  /** The members of the last record's cells that have their text in several languages, by header. */
  multilingual = new Map<string, Member>();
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
    // A list in a list of speakers may be a name and then a handle.
    const isHandle = ({ value, index }: Member): boolean =>
      member.index !== undefined && !!index && !value?.includes(" ");
    if (!name)
      return record.children
        .filter((child) => roleOf(child.name) === "person" && !isHandle(child))
        .flatMap((child) => this.#namesOf(child));
    const details = {
      title: text("jobtitle", "position", "tagline") ?? (record === member ? undefined : text("title")),
      company: text("company", "organization", "organisation", "affiliation", "org", "institution"),
      bio: text("bio", "biography", "about"),
      twitter: text("twitter"),
      translations: translationsOf({ bio: named(record, "bio", "biography", "about") }),
    };
    const filled = Object.entries(details).filter(([, value]) => value);
    this.people.set(name, { ...this.people.get(name), ...Object.fromEntries(filled), name });
    return [name];
  }

  add(cells: Cells, header: string, member: Member, mayFollow = true): void {
    const role = header === "id" ? undefined : roleOf(member.name);
    const put = (name: string, text: string | undefined, gap = ", "): void => {
      if (text)
        cells.set(
          name,
          cells.has(name) ? cells.get(name) + (text.length > 80 ? "\n\n" : gap) + text : readable(name, text),
        );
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
      if (!record.value) this.multilingual.set(bare, record);
      if (!(dangles && bare !== header.replaceAll("@", ""))) put(bare, record.text());
      return;
    }
    const taken = new Set(role === "group" ? cells.keys() : []);
    const title = titleOf(record);
    if (title && role !== "aside") put(bare, title.text());
    if (title && !title.value) this.multilingual.set(bare, title);
    if (role === "aside" ? member.index !== undefined : title && role !== "talk" && role !== "group") return;
    for (const child of record.children) {
      // `slot` or `fields` only wraps its members, and would hide what their names say.
      const wraps = role === "group" && !taken.has(child.name);
      if (child !== title)
        this.add(
          cells,
          wraps ? child.name : `${header}.${child.name}`,
          child,
          record === member && mayFollow,
        );
    }
  }

  /** The innermost record that gives a header wins. */
  cellsOf({ record, given }: Row): Cells {
    const cells: Cells = new Map();
    this.multilingual = new Map();
    const id = named(record, "id");
    for (const child of record.children) this.add(cells, child === id ? "id" : child.name, child);
    // Where a talk has no title, the one beside its speaker's name is not a job's.
    const speaker = titleOf(record)
      ? undefined
      : record.children.find(({ name }) => roleOf(name) === "person");
    if (speaker?.has("title") && speaker.has("name")) this.add(cells, "title", speaker.one("title"));
    const own = new Set(cells.keys());
    const placed = [...own].some((header) => roleOf(header) === "room");
    const starts = [...cells].some(
      ([header, text]) => looksLikeTime(text) && !/end|^to$|until|duration|length|title|name/i.test(header),
    );
    const outer: Cells = new Map();
    for (const { header, value } of given) {
      const text = typeof value === "string" ? value : value.value;
      // The end of a session is not that of a talk in it which has a start of its own.
      if (starts && looksLikeTime(text) && !/day|date/i.test(header)) continue;
      if (own.has(header) || (placed && roleOf(header) === "room")) continue;
      if (typeof value === "string" || !value.index) outer.delete(header);
      if (typeof value === "string") outer.set(header, value);
      else this.add(outer, header, value);
    }
    return new Map([...outer, ...cells]);
  }
}
