import type { Context } from "../schema/context.ts";
import type { Field, Model, ResolvedRelation } from "../schema/model.ts";
import { Problem } from "../schema/problem.ts";
import { accessDenied } from "../schema/refusals.ts";
import type { Write } from "../schema/resource.ts";
import { rowFilter, writeFilter } from "../schema/rules.ts";
import { getMember } from "../schema/valibot.ts";
import type { Change, RecordReference, StoredRecord } from "../storage/record-store.ts";
import { toStatement } from "../storage/statement.ts";
import type { WriteMethod } from "../validation/input.ts";
import type { ValidationResult } from "../validation/result.ts";
import { type Item, MAX_ITEMS } from "./relations.ts";

const MAX_RECORDS = 5 * MAX_ITEMS;
/** Each level of nesting is one more round of queries. */
const MAX_DEPTH = 100;

export interface WriteTarget {
  model: Model;
  path: string[];
  current: StoredRecord | undefined;
  within?: Write | undefined;
  /** For an item of a `hasMany` list, its column that points at the parent. */
  pointer?: Field;
}

/** A relation in a body whose items can be planned only once the records that they name are loaded. */
export interface PendingList {
  parent: Change;
  relation: ResolvedRelation;
  method: WriteMethod;
  items: Item[];
}

/** The changes that one body asks for, and the caller's rights to them. Planning fills it in. */
export class ChangeSet {
  /** Every change, each before those nested in it. */
  changes: Change[] = [];
  readonly references: RecordReference[] = [];
  /** For each item of a `hasMany` list, its column that points at the parent. */
  readonly pointers = new Map<Change, Field>();
  readonly pending: PendingList[] = [];
  readonly context: Context;
  readonly validation: ValidationResult;
  /** The key of the record that the URL puts the top-level records under. */
  readonly parentKey: string | undefined;

  constructor(context: Context, validation: ValidationResult, parentKey: string | undefined) {
    this.context = context;
    this.validation = validation;
    this.parentKey = parentKey;
  }

  /** Adds a change that sets nothing yet, or refuses a caller who may not make it. */
  begin({ model, path, current, within, pointer }: WriteTarget, operation: Write["operation"]): Change {
    const { caller } = this.context;
    const isAllowed =
      operation === "create" ? rowFilter(model, "create", caller) !== false : current?.may[operation];
    // A child that is sent back unchanged needs no permission, so it is checked once its changes are known.
    const isStoredChild = pointer && current;
    if (!isAllowed && !isStoredChild) throw accessDenied(caller, `${operation} this ${model.name}`);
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
      also: (...queries) => void change.statements.push(...queries.map(toStatement)),
      fault: (field, key, message) =>
        this.validation.faults.add([...path, ...field.split(".")], key, message),
      warn: (field, message) => this.validation.warn([...path, field], message),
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

  isWritable({ model, current }: Change, name: string): boolean {
    const member = model.columns.get(name) ?? model.relations.get(name);
    if (current && member) return !current.unwritable.has(name);
    // A new record has no row to test a condition on, so only a plain refusal counts here.
    return writeFilter(member ?? getMember(model.resource.fields, name) ?? {}, this.context.caller) !== false;
  }

  /** Refuses a caller who may not change a member. */
  checkWritable(change: Change, name: string): void {
    if (!this.isWritable(change, name))
      throw accessDenied(this.context.caller, `change "${name}" of this ${change.model.name}`);
  }
}
