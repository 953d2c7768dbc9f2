import type { Caller } from "../schema/access.ts";
import type { Entry, Fields } from "../schema/context.ts";
import { type Field, type ResolvedRelation, soleKey } from "../schema/model.ts";
import { readFilter } from "../schema/rules.ts";
import { isServerColumn } from "../schema/tables.ts";
import { isStoredAsShown } from "./keys.ts";

/** The keys in a record's URL: its own, then its parent's, and so on upwards. */
export type Address = readonly string[];

/** Whether a related record's URL takes a query to build, because the foreign key alone does not give it. */
export const needsLookup = ({ model }: ResolvedRelation): boolean =>
  model.parent !== undefined || !isStoredAsShown(soleKey(model));

const NO_MEMBERS = Object.create(null);

/** An object in which `constructor` and `__proto__` are ordinary names. It is faster than one with no prototype. */
export const dictionary = <T>(): Record<string, T> => Object.create(NO_MEMBERS);

/** The addresses that `needsLookup` asks for, by relation. Null means that no record has that foreign key. */
export type Addresses = Record<string, Address | null>;

/** Whether a field is among a `ReadEntry`'s `written` members. SQLite writes only the JSON that JavaScript would. */
export function isWrittenByDatabase(field: Field, caller: Caller): boolean {
  const { column } = field;
  const isJsonText = column.dataType === "json" && column.getSQLType() === "text";
  const isWritable = isJsonText || isStoredAsShown(field) || isServerColumn(column);
  return !field.file && isWritable && readFilter(field, caller) === true;
}

interface Parts {
  /** The members that the database wrote as JSON, without the braces. */
  written: string;
  /** The other members. */
  rest: Fields;
}

/**
 * A record as it was read. The database writes most members as JSON, which a reply can use as it is.
 * Parsing them only to write them out again would be half the cost of a page.
 */
export class ReadEntry implements Entry, Parts {
  readonly key: string;
  readonly written: string;
  readonly rest: Fields;
  readonly related: Entry["related"] = dictionary();
  addresses: Addresses | undefined;
  readonly #decoded: Fields | undefined;
  #fields: Fields | undefined;

  /** Members that are decoded already are written here, in one call, which is much faster than one for each. */
  constructor(key: string, members: string | Fields, rest: Fields) {
    this.key = key;
    this.written = typeof members === "string" ? members : JSON.stringify(members).slice(1, -1);
    this.#decoded = typeof members === "string" ? undefined : members;
    this.rest = rest;
  }

  get fields(): Fields {
    this.#fields ??= { ...(this.#decoded ?? JSON.parse(`{${this.written}}`)), ...this.rest } as Fields;
    return this.#fields;
  }
}

/** The copy that an application gets is plain data, so its addresses are kept outside it. */
const copiedAddresses = new WeakMap<Entry, Addresses>();

const addressesOf = (entry: Entry): Addresses | undefined =>
  entry instanceof ReadEntry ? entry.addresses : copiedAddresses.get(entry);

/** An entry as plain data, which is how an application gets one. */
export function toPlainEntry(entry: Entry): Entry {
  const lists = Object.entries(entry.related).map(([name, list]) => [name, list?.map(toPlainEntry) ?? []]);
  const copy = { key: entry.key, fields: entry.fields, related: Object.fromEntries(lists) };
  const known = addressesOf(entry);
  if (known) copiedAddresses.set(copy, known);
  return copy;
}

/** An entry's members, all of them parsed. */
export const parsedParts = (entry: Entry): Parts => ({
  written: "",
  rest: Object.assign(dictionary(), entry.fields),
});

/** Splits any entry as a `ReadEntry` is split. */
export const splitEntry = (entry: Entry): Parts => (entry instanceof ReadEntry ? entry : parsedParts(entry));

/** The address of the record that a to-one relation leads to, if it leads to one. */
export function findAddress(entry: Entry, { name }: Pick<ResolvedRelation, "name">): Address | undefined {
  const found = addressesOf(entry)?.[name];
  if (found !== undefined) return found ?? undefined;
  const value = splitEntry(entry).rest[name];
  return value === null || value === undefined ? undefined : [String(value)];
}
