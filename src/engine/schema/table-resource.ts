import type { Table as DrizzleTable } from "drizzle-orm";
import type { CheckedOptions } from "./checked-options.ts";
import { checkResource } from "./declaration-checks.ts";
import type { AllEntries, Declaration, DeclaredTypes, EntryFields, Validated } from "./declared-types.ts";
import type { JsonRow, Tagged } from "./inferred.ts";
import type { ColumnValues, Resource, ResourceOptions, WriteState } from "./resource.ts";
import { isServerTable } from "./tables.ts";

type Hooks<Row, Input, Shown> = ResourceOptions<
  WriteState<ColumnValues<Row, Input>, JsonRow<Row>, Input>,
  Shown
>;

type Route<Under, Singleton> = [Under] extends [never]
  ? [Singleton] extends [true]
    ? "singleton"
    : "collection"
  : "nested";

/**
 * Declares a REST service over a table. The engine maintains columns named `created_at` and `updated_at`.
 *
 * Each type parameter is inferred from the option of its name, and `Listed` from the other lists of names.
 *
 * @example
 * resource({
 *   name: "note",
 *   table: notes,
 *   input: v.object({ text: v.string() }),
 *   access: { read: anyone, create: authenticated },
 * })
 */
export function resource<
  Table extends DrizzleTable,
  Name extends string = string,
  Input = unknown,
  InputFor = unknown,
  Versions = unknown,
  Depends = unknown,
  Relations = unknown,
  Rules = unknown,
  Files extends string = never,
  Hidden extends string = never,
  Under extends string = never,
  Listed extends string = never,
  Reveals extends string = never,
  Singleton extends boolean = boolean,
  Declared extends Declaration = Declaration<
    Table["$inferSelect"],
    Table["_"]["columns"],
    Input,
    InputFor,
    Relations,
    Rules,
    Files,
    Hidden
  >,
>(
  options: {
    table: Table;
    name: Name;
    depends?: Depends;
    reveals?: Record<Reveals, string>;
    singleton?: Singleton;
  } & CheckedOptions<
    Name,
    keyof Table["$inferSelect"],
    Input,
    InputFor,
    Versions,
    Relations,
    Rules,
    Files,
    Hidden,
    Under,
    Listed
  > &
    Hooks<
      Table["$inferSelect"],
      Validated<AllEntries<Input, InputFor, Versions, Depends>>,
      EntryFields<Declared>
    >,
): Resource & NoInfer<Tagged<Name, DeclaredTypes<Declared, Route<Under, Singleton>, Reveals>>>;
export function resource(options: ResourceOptions & { table: DrizzleTable }): Resource {
  checkResource(options);
  if (options.table && isServerTable(options.table) && !options.database)
    throw new Error(
      `The resource "${options.name}" needs a sqliteTable, or the option database with postgres(url) or mysql(url)`,
    );
  // Triggers in the app's database tell which files are in use, and they cannot see another SQLite file.
  if (options.files && options.database && !isServerTable(options.table))
    throw new Error(`The resource "${options.name}" cannot have file fields in a second SQLite database`);
  return { kind: "resource", ...options };
}
