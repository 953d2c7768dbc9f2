import { is, SQL } from "drizzle-orm";
import type { Context, Fields } from "../schema/context.ts";
import { accessDenied } from "../schema/denial.ts";
import type { ManyToMany } from "../schema/model.ts";
import { type Field, fieldOf, type Model, payloadOf, type ResolvedRelation } from "../schema/model.ts";
import { Problem } from "../schema/problem.ts";
import type { FieldOptions, Write } from "../schema/resource.ts";
import { rowFilter, writeFilter } from "../schema/rules.ts";
import { isObject, memberOf } from "../schema/valibot.ts";
import type { Change, RecordReference, StoredRecord } from "../storage/record-store.ts";
import { validateRecord, type WriteMethod } from "../validation/record.ts";
import type { ValidationResult } from "../validation/result.ts";
import { same } from "../validation/same.ts";
import { type Nested, planNested } from "./children.ts";
import { reviewKey } from "./given-keys.ts";
import { keyValue, type ToOne } from "./members.ts";
import { type Item, MAX_ITEMS, readRelations } from "./relations.ts";
import { reviewParent, setToOne, suppliedColumns } from "./to-one.ts";

const MAX_RECORDS = 5 * MAX_ITEMS;
/** Each level of nesting is one more round of queries. */
const MAX_DEPTH = 100;

export interface WriteTarget {
  model: Model;
  path: string[];
  current: StoredRecord | undefined;
  within?: Write;
  /** For an item of a `hasMany` list, its column that points at the parent. */
  pointer?: Field;
}

const readableKeys = (current: StoredRecord | undefined, link: ResolvedRelation): string[] =>
  current?.linked[link.name]?.filter(({ readable }) => readable).map(({ key }) => key) ?? [];

/** Each relation as it will be, for the rules that depend on another member. */
function relationsAfter({ model, current }: Change, given: Map<ResolvedRelation, Item[]>): Fields {
  const relations: Fields = Object.create(null);
  for (const link of model.resource.depends ? model.relations.values() : []) {
    const items = given.get(link)?.map(({ key, body }) => key ?? body);
    if (link.kind !== "belongsTo") relations[link.name] = items ?? readableKeys(current, link);
    else
      relations[link.name] = items ? items[0] : (current?.row[fieldOf(model, link.column).name] ?? undefined);
  }
  return relations;
}

/** Whether an update leaves its own row and links as they are, and has nothing for a hook to read. */
function changesNothing({ model, current, write, links }: Change): boolean {
  const forHooks = Object.entries(write.input).some(
    ([name, value]) => value !== null && !model.columns.has(name),
  );
  const relinks = [...links.keys()].some(({ kind }) => kind === "manyToMany");
  return current !== undefined && Object.keys(write.values).length === 0 && !forHooks && !relinks;
}

/** Turns the records of one body into changes, checking each member and the caller's right to it. */
export class WritePlanner {
  /** Every change, each before those nested in it. */
  changes: Change[] = [];
  readonly references: RecordReference[] = [];
  /** For each item of a `hasMany` list, its column that points at the parent. */
  readonly pointers = new Map<Change, Field>();
  readonly #context: Context;
  readonly #validation: ValidationResult;
  readonly #nested: Nested[] = [];
  readonly #parent: string | undefined;

  /** `parent` is the key of the record that the URL puts these under. */
  constructor(context: Context, validation: ValidationResult, parent: string | undefined) {
    this.#parent = parent;
    this.#context = context;
    this.#validation = validation;
  }

  /** A change that sets nothing yet. */
  begin({ model, path, current, within, pointer }: WriteTarget, operation: Write["operation"]): Change {
    const { caller } = this.#context;
    const allowed =
      operation === "create" ? rowFilter(model, "create", caller) !== false : current?.may[operation];
    // A child that is sent back unchanged needs no permission, so `finish` decides for those.
    if (!allowed && !(pointer && current)) throw accessDenied(caller, `${operation} this ${model.name}`);
    if (this.changes.length >= MAX_RECORDS)
      throw new Problem("too-large", `A write is limited to ${MAX_RECORDS} records, nested ones included`);
    if (path.length > 2 * MAX_DEPTH)
      throw new Problem("too-large", `Records can be nested ${MAX_DEPTH} deep`);
    const write: Write = {
      operation,
      values: Object.create(null),
      input: {},
      previous: current?.row,
      within,
      reveal: {},
      also: (...statements) => void change.statements.push(...statements),
      fault: (field, key, message) =>
        this.#validation.faults.add([...path, ...field.split(".")], key, message),
      warn: (field, message) => this.#validation.warn([...path, field], message),
    };
    const change: Change = {
      model,
      path,
      write,
      current,
      links: new Map(),
      statements: [],
      forcesStamp: false,
    };
    this.changes.push(change);
    if (pointer) this.pointers.set(change, pointer);
    return change;
  }

  #may({ model, current }: Change, name: string): boolean {
    const member = model.columns.get(name) ?? model.relations.get(name);
    if (current && member) return !current.unwritable.has(name);
    const options = member ?? (memberOf(model.resource.fields ?? {}, name) as FieldOptions | undefined);
    // A new record has no row to test a condition on; who may create it is the create rule's matter.
    return writeFilter(options ?? {}, this.#context.caller) !== false;
  }

  /** Refuses a caller who may not change a member. */
  checkWritable(change: Change, name: string): void {
    if (!this.#may(change, name))
      throw accessDenied(this.#context.caller, `change "${name}" of this ${change.model.name}`);
  }

  /** Drafts one record. Its `hasMany` lists wait for `finish`. */
  plan(target: WriteTarget, method: WriteMethod, body: unknown): Change {
    const { model, path, current, pointer } = target;
    const change = this.begin(target, current ? "update" : "create");
    if (!isObject(body)) {
      this.#validation.faults.add(path, "invalidType", "Must be an object");
      return change;
    }
    const sent = (name: string): boolean => Object.hasOwn(body, name);
    const given = readRelations(model, method, body, path, this.#validation);
    const toOne = [...model.relations.values()].filter(
      (link): link is ToOne => link.kind === "belongsTo" && link.column !== pointer?.column,
    );
    const supplied = suppliedColumns(change, given, body);
    if (pointer) supplied.add(pointer.name);
    change.write.input = validateRecord(
      {
        model,
        method,
        body,
        path,
        row: current?.row,
        unreadable: current?.unreadable,
        // An existing child keeps whatever its item omits, as if the caller could not clear it.
        writable: (name) => (!pointer || sent(name)) && this.#may(change, name),
        relations: relationsAfter(change, given),
        supplied,
      },
      this.#validation,
    );
    for (const [name, value] of Object.entries(change.write.input))
      this.#setField(change, name, value, sent(name));
    for (const link of toOne) setToOne(this, this.#validation, change, link, given.get(link), body);
    if (pointer?.column !== model.parent?.column) this.#place(change, body);
    reviewKey(change, body, this.#validation);
    for (const [link, items] of given) {
      if (link.kind === "manyToMany") this.#setList(change, link, items);
      const isEdit = ({ key, body }: Item): boolean =>
        key !== undefined && Object.keys(body ?? {}).length > 1;
      const waiting = link.kind === "hasMany" ? items : items.filter(isEdit);
      if (link.kind === "hasMany" || waiting.length > 0)
        this.#nested.push({ parent: change, link, method, items: waiting });
    }
    return change;
  }

  /** Drafts what is nested in the records so far, to any depth. */
  async finish(): Promise<void> {
    if (this.#nested.length === 0) return;
    while (this.#nested.length > 0)
      await planNested(this, this.#validation, this.#context, this.#nested.splice(0));
    const isIdle = (change: Change): boolean => this.pointers.has(change) && changesNothing(change);
    const seen = new Set<StoredRecord>();
    for (const change of this.changes) {
      const { model, current, path, links } = change;
      if (current && seen.has(current))
        this.#validation.faults.add(path, "recordFound", "It is in the list twice");
      if (current) seen.add(current);
      if (current && this.pointers.has(change) && !current.may.update && !isIdle(change))
        throw accessDenied(this.#context.caller, `update this ${model.name}`);
      for (const [link, items] of links) {
        if (link.kind !== "hasMany") continue;
        if ((items as Change[]).every(isIdle)) links.delete(link);
        else this.checkWritable(change, link.name);
      }
    }
    this.changes = this.changes.filter((change) => !isIdle(change));
  }

  /** Puts a new record under the parent in the URL. */
  #place(change: Change, body: Fields): void {
    const { model, current, write } = change;
    if (!model.parent) return;
    const placed =
      this.#parent === undefined || write.within ? undefined : keyValue(model.parent.model, this.#parent);
    reviewParent(change, body, this.#validation, placed);
    if (!current && placed !== undefined) write.values[fieldOf(model, model.parent.column).name] = placed;
  }

  #setField(change: Change, name: string, given: unknown, sent: boolean): void {
    const { model, current, write, path } = change;
    const field = model.columns.get(name);
    if (!field) {
      if (sent && given !== null) this.checkWritable(change, name);
      return;
    }
    const isKey = model.keys.includes(field);
    if (isKey && (current || given === null)) return;
    const fallback = is(field.column.default, SQL) ? undefined : field.column.default;
    const value = given ?? (field.column.notNull ? fallback : null);
    // "Unchanged" would tell a caller that it guessed a value which it may not read.
    const secret = current?.unreadable.has(name) || model.resource.hidden?.includes(name);
    if (current && !secret && same(value, current.row[name])) return;
    if (field.column.generated) {
      if (sent)
        this.#validation.warn(
          [...path, name],
          `${name} is computed, and the value that was sent was ignored`,
        );
      return;
    }
    if (current || (sent && !same(value, fallback))) this.checkWritable(change, name);
    write.values[name] = current ? (value ?? null) : value;
  }

  /** Links to records that the caller cannot read keep their places. */
  #setList(change: Change, link: ManyToMany, items: Item[]): void {
    const before = change.current?.linked[link.name] ?? [];
    const shown = readableKeys(change.current, link);
    const wanted = new Map(items.map((item) => [item.key ?? item.body, item]));
    if (same([...wanted.keys()], shown)) return;
    this.checkWritable(change, link.name);
    const after = [...wanted.values()].map(({ key, body, path }) => {
      if (key === undefined)
        return this.plan({ model: link.model, path, current: undefined, within: change.write }, "POST", body);
      if (!shown.includes(key)) this.references.push({ model: link.model, key, path });
      return key;
    });
    before.forEach(({ key, readable }, index) => {
      if (!readable) after.splice(index, 0, key);
    });
    change.links.set(link, after);
    const dropped = shown.filter((key) => !wanted.has(key));
    const payload = payloadOf(link);
    if (dropped.length > 0 && payload.length > 0)
      this.#validation.warn(
        [...change.path, link.name],
        `Unlinking ${link.model.name} ${dropped.join(", ")} also deleted what each link held: ${payload.join(", ")}`,
      );
  }
}
