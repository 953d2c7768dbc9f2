import type { Member } from "../member.ts";
import { checkCount, type Reading } from "../programme.ts";
import { timeBeside } from "../sheet/grid/times.ts";
import { Links } from "./links.ts";
import { isText, isTimed, looksLikeDay, looksLikeTime, named, roleOf, stemOf, titleOf } from "./names.ts";

/** What an enclosing day, room or slot gives to the talks in it: a member, or its own key. */
export interface Given {
  header: string;
  value: Member | string;
}

export interface Row {
  where: string;
  record: Member;
  /** A slot named it by its id. */
  referred?: boolean;
  /** The outermost first. */
  given: Given[];
}

export interface Found {
  root: Member;
  links: Links;
  rows: Row[];
}

/** Whether a record looks like a talk. `list` names the list that it is in. */
function isTalk(record: Member, list: string): boolean {
  const names = record.children.map(({ name }) => roleOf(name));
  const title = titleOf(record);
  if (!title)
    return (
      isTimed(record) &&
      (record.index !== undefined ||
        record.keyed ||
        roleOf(list) === "talk" ||
        (roleOf(list) === "group" && names.includes("person")))
    );
  if (isTimed(record) || names.includes("person") || roleOf(list) === "talk") return true;
  const isLink = record.children.length === 2 && named(record, "url", "href", "link") !== undefined;
  return (
    !isLink &&
    roleOf(list) === "group" &&
    !/^(day|date|conference)$/.test(stemOf(list)) &&
    !/name/i.test(title.name)
  );
}

/** The one record of a talk that a member has, as opposed to a list of them. */
const isSingleTalk = (member: Member): boolean =>
  member.index === undefined && roleOf(member.name) === "talk" && titleOf(member) !== undefined;

/** In `{"talk": {…}, "session": {…}}`, the session is what the talk is part of. */
function enclosingSession({ children }: Member): Member | undefined {
  const singles = children.filter(isSingleTalk);
  return singles.length === 2 ? singles.find(({ name }) => stemOf(name) === "session") : undefined;
}

/** What a key or an enclosing record's title stands for. */
function meaningOf(label: string, list: string): string {
  if (looksLikeTime(label) && !looksLikeDay(label)) return "time";
  if (looksLikeDay(label) || /^(day|date)$/.test(stemOf(list))) return "day";
  return roleOf(list) === "room" ? "room" : "track";
}

/** The keys under a day are its rooms, unless they are parts of the day or the file calls them tracks. */
const isRoomKey = (key: string, list: string, given: Given[]): boolean =>
  roleOf(list) !== "track" &&
  !/morning|noon|evening|night|^[ap]m$|session|track|talk/i.test(key) &&
  (/room|hall|stage|auditorium|saal|sala|salle/i.test(key) ||
    given.some(({ header }) => /day|date/i.test(header)));

class Finder {
  readonly rows: Row[] = [];
  readonly links: Links;
  /** Talks that a slot refers to, which are not to be read again where they are listed. */
  readonly placed = new Set<Member>();
  readonly #reading: Reading;
  readonly #holds = new Map<Member, boolean>();

  constructor(root: Member, reading: Reading) {
    this.links = new Links(root);
    this.#reading = reading;
  }

  /** Whether a member is a talk or has one inside it. */
  #holdsTalks(member: Member, list: string): boolean {
    if (isText(member)) return roleOf(member.name) === "talk" && !isText(this.links.follow(member));
    const known = this.#holds.get(member);
    if (known !== undefined) return known;
    const role = roleOf(member.name);
    const holds =
      role !== "person" &&
      role !== "aside" &&
      (this.#inner(member, list).length > 0 || isTalk(member, role ? member.name : list));
    this.#holds.set(member, holds);
    return holds;
  }

  #inner(member: Member, list: string): Member[] {
    // Names that mean nothing else are keys in a slot, or in a record with no values of its own.
    const hasKeys = !member.children.some(isText) || (isTimed(member) && !titleOf(member));
    for (const child of member.children)
      child.keyed = !isText(child) && !roleOf(child.name) && (hasKeys || looksLikeDay(child.name));
    const own = roleOf(member.name) ? member.name : list;
    // A talk's own `time` or `slot` is part of it, unless there are several.
    const isPart = (child: Member): boolean =>
      child.index === undefined &&
      !isText(child) &&
      !titleOf(child) &&
      child.children.every(isText) &&
      !!titleOf(member) &&
      !child.wholeText;
    // `<topics><topic>Testing</topic></topics>` in a talk is a list of words.
    const isWordList = (child: Member): boolean =>
      roleOf(member.name) === "talk" &&
      !!titleOf(member) &&
      roleOf(child.name) !== "talk" &&
      !isText(child) &&
      child.children.every((each) => isText(each) && stemOf(each.name) === stemOf(child.name));
    const holders = new Set(
      member.children.filter((child) => this.#holdsTalks(child, own) && !isPart(child) && !isWordList(child)),
    );
    const session = enclosingSession(member);
    if (session) holders.delete(session);
    // The other records of a list of talks are rows too, however little they have.
    const lists = new Set([...holders].map(({ name }) => name));
    return member.children.filter((child) => holders.has(child) || (lists.has(child.name) && !isText(child)));
  }

  #givenBy(member: Member, list: string, inner: Member[], isRoot: boolean): Given[] {
    const skipped = new Set(inner);
    const title = titleOf(member);
    // A talk with several slots gives them all that it has.
    const lends =
      inner.length > 0 &&
      inner.every(
        (child) =>
          !isText(child) &&
          child.children.every((each) => isText(each) && !/^(talk|person)$/.test(roleOf(each.name) ?? "")) &&
          !titleOf(child),
      );
    const own = member.children.filter((child) => !skipped.has(child));
    const isOneTalk = lends && !isRoot && !!title && isTalk(member, list) && !looksLikeDay(title.value);
    const isDated = own.some(({ value }) => looksLikeDay(value));
    const wrapsOneTalk = !isRoot && inner.length === 1 && inner.every(isSingleTalk);
    const session = enclosingSession(member);
    return own.flatMap((value): Given[] => {
      if (value === session) return this.#givenBy(value, "track", [], false);
      const label = value.value ?? "";
      if (isOneTalk || (wrapsOneTalk && roleOf(value.name) === "person"))
        return [{ header: value.name, value }];
      if (value === title || (!title && label && value.name === "session")) {
        const header = meaningOf(label, list);
        // A dated day's title, such as "Main conference", is no track.
        return isRoot || (isDated && header === "track" && roleOf(list) !== "track" && !isTimed(member))
          ? []
          : [{ header, value }];
      }
      if (value.index !== undefined) return [];
      if (!isText(value))
        return !isRoot && (roleOf(value.name) === "room" || isTimed(value))
          ? [{ header: value.name, value }]
          : [];
      const places =
        /^(room|track)$/.test(roleOf(value.name) ?? "") || /^@?(day|date|duration)$/i.test(value.name);
      const isSlot = roleOf(value.name) === "group" && timeBeside(label) !== undefined;
      return places || (!isRoot && (isSlot || looksLikeTime(label) || looksLikeDay(label)))
        ? [{ header: value.name, value }]
        : [];
    });
  }

  /** `columns` are the rooms of an enclosing day, in the order in which each of its slots lists its talks. */
  walk(member: Member, list: string, path: string, given: Given[], columns: Member[]): void {
    const record = this.links.follow(member);
    if (record !== member) this.placed.add(record);
    const inner = record === member ? this.#inner(member, list) : [];
    if (inner.length === 0) {
      if (path || isTalk(record, list))
        this.rows.push({ where: path || "the record", record, given, referred: record !== member });
      if (this.rows.length > this.#reading.limits.talks * 2)
        checkCount(this.rows.length, this.#reading.limits);
      return;
    }
    const own = roleOf(member.name) ? member.name : list;
    const shared = [...given, ...this.#givenBy(member, own, inner, path === "")];
    const taken = new Set(inner);
    const listed = member.children.filter(
      (child) =>
        child.index !== undefined && /^(room|track)$/.test(roleOf(child.name) ?? "") && !taken.has(child),
    );
    const sideBySide = columns.length > 0 && isTimed(member) && inner.length > 1;
    for (const child of inner) {
      const { name, index, keyed } = child;
      const more: Given[] = [];
      const isId = index === undefined && isTalk(child, own) && this.#inner(child, own).length === 0;
      const meaning = meaningOf(name, keyed && !isId && isRoomKey(name, own, shared) ? "room" : own);
      if (keyed && (!isId || meaning !== "track")) more.push({ header: meaning, value: name });
      else if (keyed && shared.some(({ header }) => /time|start/i.test(header)))
        more.push({ header: "room", value: name });
      else if (keyed && !named(child, "id")) more.push({ header: "id", value: name });
      const column = sideBySide && columns[index ?? -1];
      if (column) more.push({ header: "room", value: column });
      const step = `${path && name ? "." : ""}${name}${index === undefined ? "" : `[${index}]`}`;
      this.walk(child, own, path + step, [...shared, ...more], listed.length > 0 && path ? listed : columns);
    }
  }
}

/** The longest list of records, for a file whose names give no hint. */
function longestList(member: Member): Member[] {
  const records = member.children.filter((child) => !isText(child) && roleOf(child.name) !== "aside");
  const lists = [...Map.groupBy(records, ({ name }) => name).values()].filter(
    (list) => list.length > 1 && list.some(({ children }) => children.some(isText)),
  );
  return (
    [...lists, ...(lists.length > 0 ? [] : records.map(longestList))].sort(
      (a, b) => b.length - a.length,
    )[0] ?? []
  );
}

/** The talks of a tree, wherever they are, each with what the records around it say of it. */
export function findTalks(root: Member, reading: Reading): Found {
  const finder = new Finder(root, reading);
  finder.walk(root, "", "", [], []);
  const { links, placed } = finder;

  const rows = finder.rows.filter((row) => row.referred || !placed.has(row.record));
  if (rows.length > 0) return { root, links, rows };
  return {
    root,
    links,
    rows: longestList(root).map((record, index) => ({
      where: `${record.name}[${index}]`,
      record,
      given: [],
    })),
  };
}
