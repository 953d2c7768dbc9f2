import { Problem } from "../../index.ts";
import { type ImportLimits, refusal } from "./programme.ts";

const MAX_DEPTH = 100;
/** A member takes far more memory than the few bytes that it may have in a file. */
const BYTES_PER_MEMBER = 8;

/**
 * A JSON or YAML member, or an XML element or attribute, which remembers whether it was read.
 * A list is several members of one name, as in XML. An attribute's name starts with `@`.
 */
export class Member {
  readonly name: string;
  readonly value: string | undefined;
  readonly children: Member[];
  /** Its place in the list that it is an item of. */
  index: number | undefined;
  /** For an XML element: its text with that of the elements inside it. */
  wholeText: (() => string) | undefined;
  used = false;
  /** Its name is data, such as an id or a room's name, and so is no part of a path. */
  keyed = false;

  constructor(name: string, value?: string, children: Member[] = []) {
    this.name = name;
    this.value = value?.trim() || undefined;
    this.children = children;
  }

  get filled(): boolean {
    return this.value !== undefined || this.children.length > 0;
  }

  /** Every member at a path of names. */
  all(name: string, ...rest: string[]): Member[] {
    const found = this.children.filter((child) => child.name === name);
    return rest[0] === undefined
      ? found
      : found.flatMap((child) => child.all(rest[0] as string, ...rest.slice(1)));
  }

  /** The member with the first of these names that is there, or an empty one. */
  one(...names: string[]): Member {
    for (const name of names) {
      for (const child of this.children) if (child.name === name) return child;
    }
    return new Member("");
  }

  has(...names: string[]): boolean {
    return this.one(...names).filled;
  }

  /** The members of an object whose keys are data. */
  entries(): Member[] {
    for (const child of this.children) child.keyed = true;
    return this.children;
  }

  /** Reads the text of this member, or of the first named one that is there. Of translations, English or the first. */
  text(...names: string[]): string | undefined {
    if (names.length > 0) return this.one(...names).text();
    this.used = true;
    if (this.wholeText) {
      for (const child of this.children) if (!child.name.startsWith("@")) child.skip();
      return this.wholeText().trim() || undefined;
    }
    return this.value ?? (this.has("name", "en") ? this.text("name", "en") : this.children[0]?.text());
  }

  flag(...names: string[]): boolean | undefined {
    const text = this.text(...names);
    return text === undefined ? undefined : /^(true|yes|1)$/i.test(text);
  }

  /** Counts as read, with all that is inside it. For what only repeats something else that was read. */
  skip(): void {
    this.used = true;
    for (const child of this.children) child.skip();
  }
}

/** Gives a function to call for each member that is made, which refuses a tree that is too deep or too large. */
export function memberCounter(limits: ImportLimits): (depth: number) => void {
  const most = Math.floor(limits.bytes / BYTES_PER_MEMBER);
  let count = 0;
  return (depth) => {
    if (depth > MAX_DEPTH) throw refusal("The file is nested too deeply");
    if (++count > most)
      throw new Problem("too-large", `The file has more than ${most} members, which is the limit here`);
  };
}

/** Parsed JSON or YAML as members, without the empty ones. The items of a list with no name have the name "". */
export function membersOf(parsed: unknown, limits: ImportLimits): Member {
  const count = memberCounter(limits);
  const listed = (name: string, list: unknown[], depth: number): Member[] =>
    list.map((item, index) => Object.assign(build(name, item, depth), { index }));
  function build(name: string, value: unknown, depth: number): Member {
    count(depth);
    if (typeof value !== "object" || value === null)
      return new Member(name, value == null ? undefined : String(value));
    const children = Array.isArray(value)
      ? listed(name, value, depth + 1)
      : Object.entries(value).flatMap(([key, each]) =>
          Array.isArray(each) ? listed(key, each, depth + 1) : build(key, each, depth + 1),
        );
    return new Member(
      name,
      undefined,
      children.filter(({ filled }) => filled),
    );
  }
  return build("", parsed, 0);
}
