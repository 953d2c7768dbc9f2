import { is, SQL } from "drizzle-orm";
import type { Caller } from "../declare/access.ts";
import type { Fields } from "../declare/context.ts";
import { fieldOf, type Link, type Model, picksKey, soleKey } from "../declare/model.ts";
import type { Write } from "../declare/resource.ts";
import { denial } from "../http/denial.ts";
import { Problem } from "../http/problem.ts";
import type { Mention } from "../store/references.ts";
import { mayWrite, verdictOn } from "../store/rules.ts";
import type { Change, Current } from "../store/source.ts";
import { readRecord, type WriteMethod } from "../validation/record.ts";
import type { Review } from "../validation/review.ts";
import { isObject } from "../validation/schemas.ts";
import { type Item, MAX_ITEMS, readRelations } from "./relations.ts";

const MAX_RECORDS = 5 * MAX_ITEMS;

export interface Target {
  model: Model;
  path: string[];
  current: Current | undefined;
  within?: Write;
}

function same(a: unknown, b: unknown): boolean {
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null)
    return (a ?? null) === (b ?? null);
  if (a instanceof Date || Array.isArray(a) !== Array.isArray(b))
    return JSON.stringify(a) === JSON.stringify(b);
  const names = new Set([...Object.keys(a), ...Object.keys(b)]);
  return [...names].every((name) => same((a as Fields)[name], (b as Fields)[name]));
}

/** A key as its column has it. One too long for a number stays text, which SQLite converts. */
export const keyValue = (model: Model, key: string): string | number =>
  soleKey(model).type === "integer" && Number.isSafeInteger(Number(key)) ? Number(key) : key;

/** Turns the records of one body into changes, checking each member and the caller's right to it. */
export class Drafter {
  /** Every change, each before those nested in it. */
  readonly changes: Change[] = [];
  readonly mentions: Mention[] = [];
  readonly #caller: Caller;
  readonly #review: Review;

  constructor(caller: Caller, review: Review) {
    this.#caller = caller;
    this.#review = review;
  }

  /** A change that sets nothing yet. */
  begin({ model, path, current, within }: Target, operation: Write["operation"]): Change {
    const allowed =
      operation === "create" ? verdictOn(model, "create", this.#caller) !== false : current?.may[operation];
    if (!allowed) throw denial(this.#caller, `${operation} this ${model.name}`);
    if (this.changes.length >= MAX_RECORDS)
      throw new Problem("too-large", `A write is limited to ${MAX_RECORDS} records, nested ones included`);
    const write: Write = {
      operation,
      values: {},
      input: {},
      previous: current?.row,
      within,
      reveal: {},
      also: (...statements) => void change.statements.push(...statements),
      fault: (field, key, message) => this.#review.faults.add([...path, ...field.split(".")], key, message),
      warn: (field, message) => this.#review.warn([...path, field], message),
    };
    const change: Change = { model, path, write, current, links: new Map(), statements: [], touch: false };
    this.changes.push(change);
    return change;
  }

  #may({ model, current }: Change, name: string): boolean {
    const member = model.columns.get(name) ?? model.links.get(name);
    if (current && member) return !current.unwritable.has(name);
    // A new record has no row to test a condition on; who may create it is the create rule's matter.
    return mayWrite(member ?? model.resource.fields?.[name] ?? {}, this.#caller) !== false;
  }

  /** Refuses a caller who may not change a member. */
  permit(change: Change, name: string): void {
    if (!this.#may(change, name)) throw denial(this.#caller, `change "${name}" of this ${change.model.name}`);
  }

  draft(target: Target, method: WriteMethod, body: unknown): Change {
    const { model, path, current } = target;
    const change = this.begin(target, current ? "update" : "create");
    if (!isObject(body)) {
      this.#review.faults.add(path, "invalidType", "Must be an object");
      return change;
    }
    const given = readRelations(model, method, body, path, this.#review);
    const relations: Fields = {};
    for (const link of model.resource.depends ? model.links.values() : []) {
      const standing = current?.linked[link.name]?.filter(({ readable }) => readable).map(({ key }) => key);
      const items = given.get(link)?.map(({ value }) => value) ?? standing;
      relations[link.name] =
        link.kind === "belongsTo"
          ? items
            ? items[0]
            : (current?.row[fieldOf(model, link.column).name] ?? undefined)
          : (items ?? []);
    }
    const writable = (name: string): boolean => this.#may(change, name);
    change.write.input = readRecord(
      { model, method, body, path, row: current?.row, writable, relations },
      this.#review,
    );
    for (const [name, value] of Object.entries(change.write.input))
      this.#setField(change, name, value, name in body);
    for (const link of model.links.values()) {
      if (link.kind === "belongsTo") this.#point(change, link, given.get(link));
      else if (given.has(link)) this.setList(change, link, given.get(link) as Item[]);
    }
    return change;
  }

  #setField(change: Change, name: string, given: unknown, sent: boolean): void {
    const { model, current, write } = change;
    const field = model.columns.get(name);
    if (!field) {
      if (sent && given !== null) this.permit(change, name);
      return;
    }
    if (model.keys.includes(field) && (current || (picksKey(model) && field.type === "integer"))) return;
    const fallback = is(field.column.default, SQL) ? undefined : field.column.default;
    const value = given ?? (field.column.notNull ? fallback : null);
    // "Unchanged" would tell a caller that it guessed a value which it may not read.
    const secret = current?.unreadable.has(name) || model.resource.hidden?.includes(name);
    if (current && !secret && same(value, current.row[name])) return;
    if (current || (sent && !same(value, fallback))) this.permit(change, name);
    write.values[name] = current ? (value ?? null) : value;
  }

  /** A to-one relation, which its column may set as well, where that is a member too. */
  #point(change: Change, link: Link & { kind: "belongsTo" }, items: Item[] | undefined): void {
    const { model, current, write, path } = change;
    const { name, column } = fieldOf(model, link.column);
    const key = items?.[0]?.value as string | undefined;
    const byRelation = items !== undefined && (key ?? "") !== String(current?.row[name] ?? "");
    if (byRelation) {
      this.permit(change, link.name);
      write.values[name] = key === undefined ? null : keyValue(link.model, key);
    }
    const value = write.values[name];
    const at = [...path, byRelation || !model.fields.has(name) ? link.name : name];
    if (value !== undefined && value !== null)
      this.mentions.push({ model: link.model, key: String(value), path: at });
    // A hook may yet supply it; if it does not, the constraint names the field.
    else if (
      link.writable &&
      column.notNull &&
      (current ? value === null : !column.hasDefault) &&
      !model.resource.before
    )
      this.#review.faults.add(at, "isEmpty", "A value is required");
  }

  /** Links to records that the caller cannot read keep their places. */
  setList(change: Change, link: Link, items: Item[]): void {
    const before = change.current?.linked[link.name] ?? [];
    const shown = before.filter(({ readable }) => readable).map(({ key }) => key);
    const wanted = [...new Map(items.map((item) => [item.value, item])).values()];
    if (
      same(
        wanted.map(({ value }) => value),
        shown,
      )
    )
      return;
    this.permit(change, link.name);
    const after = wanted.map(({ value, path }) => {
      if (typeof value !== "string")
        return this.draft(
          { model: link.model, path, current: undefined, within: change.write },
          "POST",
          value,
        );
      if (!shown.includes(value)) this.mentions.push({ model: link.model, key: value, path });
      return value;
    });
    before.forEach(({ key, readable }, index) => {
      if (!readable) after.splice(index, 0, key);
    });
    change.links.set(link, after);
  }
}
