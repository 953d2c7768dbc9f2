import { integer, real, sqliteTable, text } from "drizzle-orm/sqlite-core";
import type { GenericSchema, InferOutput } from "valibot";
import type { Allowed, CheckedOptions, Known } from "./checked-options.ts";
import type { Fields } from "./context.ts";
import { checkResource } from "./declaration-checks.ts";
import type { AllEntries, Declaration, DeclaredTypes, EntryFields, Validated } from "./declared-types.ts";
import type { Tagged } from "./inferred.ts";
import type { Handlers, ObjectInput, Resource, ResourceOptions, WriteState } from "./resource.ts";
import { asNode, isOptional, pipeActions, unwrap } from "./valibot.ts";

type TableOnly =
  | "relations"
  | "embed"
  | "under"
  | "search"
  | "database"
  | "singleton"
  | "lists"
  | "listDeletes"
  | "collectionMethods";

interface CustomOptions<Row, Input, Shown>
  extends Omit<ResourceOptions<WriteState<Partial<Row>, Row, Input>, Shown>, TableOnly> {
  /** The members of a record. A handler's other members are never shown. */
  record: ObjectInput;
  /** The member that tells records apart; `id` unless given. */
  key?: string;
  /** Query parameters that `list` reads from `context.url`, and what each means. */
  parameters?: Record<string, string>;
  /** The members that clients may filter by. `list` gets the conditions, and must apply them. */
  filters?: readonly string[];
  /** The members that clients may sort by. `list` gets the order, and must apply it. */
  sorts?: readonly string[];
  handlers: Handlers<Row>;
}

/** A reply has null for a member that the handler left out. */
type Filled<Row> = {
  [K in keyof Row]-?: Exclude<Row[K], undefined> | (undefined extends Row[K] ? null : never);
};

type ColumnBuilder = ReturnType<typeof integer>;

function buildColumn(schema: GenericSchema, isKey: boolean): ColumnBuilder {
  const node = asNode(schema);
  const isInteger = isKey || pipeActions(node).some(({ type }) => type.endsWith("integer"));
  const scalars: Record<string, unknown> = {
    string: text(),
    picklist: text(),
    boolean: integer({ mode: "boolean" }),
    number: isInteger ? integer() : real(),
  };
  const column = (scalars[unwrap(node).type] ?? text({ mode: "json" })) as ColumnBuilder;
  if (isKey) return column.primaryKey();
  return isOptional(schema) ? column : column.notNull();
}

/**
 * Declares a REST service over any source. Like a table's, it has HAL, pages, validation, access,
 * files and descriptions. It has no relations, and its rules must give true or false.
 *
 * @example
 * customResource({
 *   name: "colour",
 *   record: v.object({ id: v.string(), hex: v.string() }),
 *   access: { read: anyone },
 *   handlers: { list: () => colours, get: (id) => colours.find((colour) => colour.id === id) },
 * })
 */
export function customResource<
  Schema extends ObjectInput,
  Name extends string = string,
  Input = unknown,
  InputFor = unknown,
  Versions = unknown,
  Depends = unknown,
  Rules = unknown,
  Files extends string = never,
  Hidden extends string = never,
  Listed extends string = never,
  Reveals extends string = never,
  Declared extends Declaration = Declaration<
    Filled<InferOutput<Schema>>,
    unknown,
    Input,
    InputFor,
    unknown,
    Rules,
    Files,
    Hidden
  >,
>(
  options: { record: Schema; name: Name; depends?: Depends; reveals?: Record<Reveals, string> } & Partial<
    Record<"filters" | "sorts", readonly Known<Listed, Allowed<Name, keyof Schema["entries"]>>[]>
  > &
    CheckedOptions<
      Name,
      keyof Schema["entries"] | Files,
      Input,
      InputFor,
      Versions,
      unknown,
      Rules,
      Files,
      Hidden,
      never,
      Listed
    > &
    Partial<Record<TableOnly, never>> &
    CustomOptions<
      InferOutput<Schema>,
      Validated<AllEntries<Input, InputFor, Versions, Depends>>,
      EntryFields<Declared>
    >,
): Resource & NoInfer<Tagged<Name, DeclaredTypes<Declared, "collection", Reveals>>>;
export function customResource(declared: CustomOptions<Fields, unknown, Fields>): Resource {
  const { record, key = "id", ...options } = declared;
  const { name, access, handlers, filters = [], sorts = [] } = options;
  for (const operation of ["create", "update", "delete"] as const) {
    if (access[operation] && !handlers[operation])
      throw new Error(`The resource "${name}" needs a ${operation} handler`);
  }
  for (const member of [key, ...filters, ...sorts]) {
    if (!Object.hasOwn(record.entries, member))
      throw new Error(`The resource "${name}" needs the member "${member}"`);
  }
  checkResource(declared);
  // The table is never created. It carries the members' types to the rest of the engine.
  const columns = Object.entries(record.entries).map(([member, schema]) => [
    member,
    buildColumn(schema, member === key),
  ]);
  const files = Object.keys(options.files ?? {}).map((member) => [member, text({ mode: "json" })]);
  const table = sqliteTable(name, Object.fromEntries([...columns, ...files]));
  return { kind: "resource", ...options, table, lists: false };
}
