import type { Caller } from "../schema/access.ts";
import { toJsonValue } from "../schema/column-values.ts";
import type { Context, Entry, Fields } from "../schema/context.ts";
import type { StoredFile } from "../schema/file-store.ts";
import { type Model, soleKey } from "../schema/model.ts";
import type { Handlers, ListRequest } from "../schema/resource.ts";
import { type Operation, readFilter, rowFilter } from "../schema/rules.ts";
import { getMember } from "../schema/valibot.ts";
import type { Change, RecordStore, StoredRecord } from "./record-store.ts";
import { planRights } from "./rights.ts";
import { exchangeFiles } from "./sqlite/trash.ts";

/** There is no table to test a SQL condition on, so such a rule denies. */
const may = (model: Model, operation: Operation, caller: Caller): boolean =>
  rowFilter(model, operation, caller) === true;

function toEntry(model: Model, { caller }: Context, row: Fields): Entry {
  const readable = [...model.fields.values()].filter((field) => readFilter(field, caller) === true);
  return {
    key: String(getMember(row, soleKey(model).name)),
    fields: Object.fromEntries(readable.map(({ name }) => [name, toJsonValue(getMember(row, name)) ?? null])),
    related: {},
  };
}

const fileKeys = ({ resource }: Model, row: Fields | undefined): string[] =>
  Object.keys(resource.files ?? {}).flatMap(
    (name) => (getMember(row, name) as StoredFile | undefined)?.key ?? [],
  );

/** The store of a `customResource`. Whether a write is atomic is up to its handlers. */
export function handlerStore(handlers: Handlers<Fields>): RecordStore {
  const get = async (model: Model, context: Context, key: string): Promise<Fields | undefined> =>
    may(model, "read", context.caller) ? handlers.get(key, context) : undefined;

  async function apply({ model, write, current }: Change, context: Context): Promise<Fields | undefined> {
    const values = Object.fromEntries(
      Object.entries(write.values).filter(([, value]) => value !== undefined),
    );
    let row: Fields | undefined;
    if (!current) row = await handlers.create?.(values, context);
    else if (write.operation === "update") row = await handlers.update?.(current.key, values, context);
    else await handlers.delete?.(current.key, context);
    await exchangeFiles(context, fileKeys(model, current?.row), fileKeys(model, row));
    return row;
  }

  return {
    async page(model, context, { page, pageSize, where, sort }) {
      const offset = page === 1 ? 0 : (page - 1) * pageSize;
      // A resource with handlers has no relations, so each condition names a field.
      const request = { offset, limit: pageSize, where, sort } as ListRequest;
      const found = may(model, "read", context.caller) ? await handlers.list(request, context) : [];
      const { items, total } = Array.isArray(found)
        ? { items: found.slice(offset, offset + pageSize), total: found.length }
        : found;
      return { entries: items.map((row) => toEntry(model, context, row)), total };
    },
    async find(model, context, key) {
      const row = await get(model, context, key);
      return row && toEntry(model, context, row);
    },
    async load(model, context, keys) {
      const found = await Promise.all(keys.map((key) => get(model, context, key)));
      const records = new Map<string, StoredRecord>();
      for (const [index, key] of keys.entries()) {
        const row = found[index];
        if (!row) continue;
        const rights = planRights(model, context.caller).toRights([]);
        records.set(key, { key, row: { ...row }, linked: {}, ...rights, fingerprint: "" });
      }
      return records;
    },
    async commit(model, context, changes) {
      const entries: Entry[] = [];
      for (const change of changes) {
        if (!change.current && !may(model, "create", context.caller))
          throw new Error(`The rules of "${model.name}" must be true or false`);
        if (change.statements.length > 0) await context.database.write(change.statements);
        const row = await apply(change, context);
        if (row) entries.push(toEntry(model, context, row));
      }
      return entries;
    },
  };
}
