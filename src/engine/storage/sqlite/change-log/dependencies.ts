import type { Query } from "../../../query/query.ts";
import { hasMixedTypes } from "../../../schema/column-values.ts";
import type { Condition, FieldTest } from "../../../schema/conditions.ts";
import type { Entry } from "../../../schema/context.ts";
import { type Model, type ResolvedRelation, soleKey } from "../../../schema/model.ts";
import { isPublic } from "../../../schema/rules.ts";
import { findAddress } from "../../entry.ts";
import type { ChangedKeys } from "./since.ts";
import { isIndexed, mayVanishUnlogged } from "./table-facts.ts";
import { isTracked, logName } from "./triggers.ts";

/** A resource's own `links` may be made from anything. */
const isUnderstood = (model: Model): boolean => isTracked(model) && !model.resource.links;

/** Whether a condition reads nothing but the row itself and the keys that it points at. */
const testsOwnRow = (model: Model, condition: Condition): condition is FieldTest =>
  !("conditions" in condition) &&
  (!condition.relation ||
    (!condition.field && model.relations.get(condition.relation)?.kind === "belongsTo"));

/** Whether the triggers log a record each time that one of its lists gains an item. */
const logsOwner = (owner: Model, relation: ResolvedRelation): boolean =>
  relation.kind === "manyToMany"
    ? !relation.model.parent && isIndexed(relation.to) && !mayVanishUnlogged(relation.model)
    : relation.model.parent?.model === owner && relation.model.parent.column === relation.column;

/**
 * What one reply was made from, in the terms of the change log: single records, whole resources, or
 * everything. Each rule here may name too much, and must never name too little.
 */
export class Dependencies {
  /** By the log's name for a resource, the keys that were read or "all". Undefined stands for everything. */
  #read: Map<string, Set<string> | "all"> | undefined = new Map();

  /** Roughly the memory that it takes. */
  get bytes(): number {
    let count = 0;
    for (const keys of this.#read?.values() ?? []) count += keys === "all" ? 1 : 4 + keys.size;
    return count * 64;
  }

  isTouchedBy(changed: ChangedKeys | undefined): boolean {
    if (!this.#read || !changed) return true;
    for (const [name, keys] of changed) {
      const read = this.#read.get(name);
      if (read && (read === "all" || keys.some((key) => read.has(key)))) return true;
    }
    return false;
  }

  addEverything(): void {
    this.#read = undefined;
  }

  /** Every record of a resource, and of those that it points at, whose visibility decides what it shows. */
  addResource(model: Model | undefined): void {
    if (!model || !isUnderstood(model)) this.addEverything();
    if (!model || !this.#read || this.#read.get(logName(model)) === "all") return;
    this.#read.set(logName(model), "all");
    for (const relation of model.relations.values())
      if (relation.kind === "belongsTo" && isPublic(relation.model)) this.addResource(relation.model);
  }

  /** A record with those above it. One that was not found has no address, and may appear under any key. */
  #addAddress(model: Model, [key, ...ancestors]: readonly string[] = []): void {
    if (key === undefined || !isUnderstood(model) || mayVanishUnlogged(model)) {
      this.addResource(model);
      return;
    }
    const keys = this.#read?.get(logName(model)) ?? new Set<string>();
    if (keys !== "all") this.#read?.set(logName(model), keys.add(key));
    if (model.parent) this.#addAddress(model.parent.model, ancestors);
  }

  /** A record that was asked for by its key, with what it points at and what it embeds. */
  addRecord(model: Model, entry: Entry | undefined, zoom: readonly string[]): void {
    if (!entry) {
      this.addResource(model);
      return;
    }
    const ancestors = (model.parent && findAddress(entry, model.parent)) ?? [];
    this.#addAddress(model, [entry.key, ...ancestors]);
    for (const relation of model.relations.values()) {
      const target = relation.model;
      if (relation.kind === "belongsTo" && isPublic(target))
        this.#addAddress(target, findAddress(entry, relation));
      if (!zoom.includes(relation.name)) continue;
      const embedded = entry.related[relation.name];
      if (!embedded || (relation.kind !== "belongsTo" && !logsOwner(model, relation)))
        this.addResource(target);
      else for (const item of embedded) this.addRecord(target, item, []);
    }
  }

  /** The entries that a query of a whole collection gave. */
  addQuery(model: Model, query: Query, entries: Entry[]): void {
    const { where, sort, zoom } = query;
    const readsOtherRows = query.search || query.editable || query.after || sort.some((by) => by.relation);
    if (!isUnderstood(model) || readsOtherRows || !where.every((test) => testsOwnRow(model, test))) {
      this.addEverything();
      return;
    }
    const key = soleKey(model);
    const { parent } = model;
    const lists = where.filter(({ type }) => type === "eq" || type === "in");
    // Once each key that was named has been found, no other record can join them.
    const isByKeys = lists.some(
      ({ field, values }) => field === key.name && !hasMixedTypes(key) && values.length === entries.length,
    );
    // Only an integer is sure to be written in a query as it is in the log.
    const parents =
      parent && soleKey(parent.model).type === "integer"
        ? lists.find(({ relation, values }) => relation === parent.name && values.every(Number.isSafeInteger))
        : undefined;
    if (model.resource.order && entries.length > 1) this.addEverything();
    else if (isByKeys || (parents && query.pageSize === Number.POSITIVE_INFINITY)) {
      for (const value of parents?.values ?? []) this.#addAddress(parent?.model as Model, [String(value)]);
      for (const entry of entries) this.addRecord(model, entry, zoom);
    } else if (model.resource.order) this.addEverything();
    else
      for (const read of [model, ...zoom.map((name) => model.relations.get(name)?.model)])
        this.addResource(read);
  }
}
