import { integer, real, type SQLiteColumnBuilderBase, sqliteTable, text } from "drizzle-orm/sqlite-core";
import type { GenericSchema, InferOutput } from "valibot";
import { refuseAsync } from "./refuse-async.ts";
import type { Handlers, ObjectInput, Resource, ResourceOptions } from "./resource.ts";
import { actionsOf, isOptional, nodeOf, unwrapped } from "./valibot.ts";

type TableOnly =
  "relations" | "embed" | "under" | "search" | "database" | "singleton" | "lists" | "collectionMethods";

export interface CustomOptions<Schema extends ObjectInput>
  extends Omit<ResourceOptions<InferOutput<Schema>>, TableOnly> {
  /** The members of a record. A handler's other members are never shown. */
  record: Schema;
  /** The member that tells records apart; `id` unless given. */
  key?: string;
  /** Query parameters that `list` reads from `context.url`, and what each means. */
  parameters?: Record<string, string>;
  /** The members that clients may filter by. `list` gets the conditions, and must apply them. */
  filters?: readonly string[];
  /** The members that clients may sort by. `list` gets the order, and must apply it. */
  sorts?: readonly string[];
  handlers: Handlers<InferOutput<Schema>>;
}

function columnFor(schema: GenericSchema, isKey: boolean): SQLiteColumnBuilderBase {
  const node = unwrapped(nodeOf(schema));
  const whole = isKey || actionsOf(nodeOf(schema)).some(({ type }) => type.endsWith("integer"));
  const plain = {
    string: text(),
    picklist: text(),
    boolean: integer({ mode: "boolean" }),
    number: whole ? integer() : real(),
  };
  const column = (plain[node.type as keyof typeof plain] ?? text({ mode: "json" })) as ReturnType<
    typeof integer
  >;
  return isKey ? column.primaryKey() : isOptional(schema) ? column : column.notNull();
}

/**
 * Declares a REST service over any source. It has HAL, pages, validation, access, files and
 * descriptions as a table's has, but no relations or filters, and its rules are true or false.
 *
 * @example
 * customResource({
 *   name: "colour",
 *   record: v.object({ id: v.string(), hex: v.string() }),
 *   access: { read: anyone },
 *   handlers: { list: () => colours, get: (id) => colours.find((each) => each.id === id) },
 * })
 */
export function customResource<Schema extends ObjectInput>({
  record,
  key = "id",
  handlers,
  ...options
}: CustomOptions<Schema>): Resource {
  const missing = (["create", "update", "delete"] as const).find(
    (operation) => options.access[operation] && !handlers[operation],
  );
  if (missing || !Object.hasOwn(record.entries, key))
    throw new Error(
      `The resource "${options.name}" needs ${missing ? `a ${missing} handler` : `the member "${key}"`}`,
    );
  refuseAsync(`The resource "${options.name}"`, { record, ...options });
  // The table is never made. It carries the members' types to the rest of the engine.
  const columns = Object.entries(record.entries).map(([name, schema]) => [
    name,
    columnFor(schema, name === key),
  ]);
  const files = Object.keys(options.files ?? {}).map((name) => [name, text({ mode: "json" })]);
  const table = sqliteTable(options.name, Object.fromEntries([...columns, ...files]));
  return {
    kind: "resource",
    ...options,
    table,
    lists: false,
    handlers: handlers as Handlers<never>,
  } as Resource;
}
