/** How the types of a record, a body and a hook's input follow from a resource's options. */
import type { GenericSchema, InferInput, InferOutput } from "valibot";
import type { StoredFile } from "./file-store.ts";
import type { JsonRow, Simplify, Tags } from "./inferred.ts";

type Values<T> = T extends unknown ? T[keyof T] : never;
export type Keys<T> = T extends unknown ? keyof T & string : never;
export type Entries<Schema> = Schema extends { entries: infer Members } ? Members : never;
export type EntriesOfEach<Schemas> = Values<{ [K in keyof Schemas]-?: Entries<Schemas[K]> }>;

/** The `entries` of every schema that may apply to a body, as a union. */
export type AllEntries<Input, InputFor, Versions, Depends> =
  Entries<Input> | EntriesOfEach<InputFor> | EntriesOfEach<Versions> | Values<Values<Depends>>;

type Output<Members, K extends string> =
  Members extends Record<K, infer Schema extends GenericSchema> ? InferOutput<Schema> : never;

/** What validation gives for each member, under whichever schema applies. */
export type Validated<Members> = { [K in Keys<Members>]: Output<Members, K> };

type Body<Schema> = Schema extends GenericSchema ? InferInput<Schema> : unknown;
type BodyFor<Method, Input, InputFor> = Body<Method extends keyof InputFor ? InputFor[Method] : Input>;

/** A PATCH may send any of the members, and clears an optional one with null. */
type Patch<T> = { [K in keyof T]?: undefined extends T[K] ? T[K] | null : T[K] };

/** A related record in a body: its key, or its members. */
type Reference = string | number | Record<string, unknown>;
type RelationTypes<Relations> = { [K in keyof Relations]: Values<Tags<Relations[K]>> };
type RelationInput<Relations> = {
  [K in keyof Relations]?: Relations[K] extends { kind: "belongsTo" }
    ? Reference | null
    : readonly Reference[];
};

type PointerName<Relation> = Relation extends { column: infer Name } ? Name : never;

/** The columns that a `belongsTo` relation stands for, and that a record therefore leaves out. */
type Pointers<Columns, Relations> = Values<{
  [K in keyof Columns]: Columns[K] extends {
    _: { name: PointerName<Values<Relations>>; isPrimaryKey: false };
  }
    ? K
    : never;
}>;

/** A to-one relation is a member that holds the other record's key, unless it is embedded. */
type PointerMembers<Relations> = {
  [K in keyof Relations as Relations[K] extends { key: unknown } ? K : never]?: Relations[K] extends {
    key: infer Key;
  }
    ? Key
    : never;
};

type Guarded<Rules> = Values<{ [K in keyof Rules]: "read" extends keyof Rules[K] ? K : never }>;

/** A member with a read rule may be missing. So may any, when the hidden names are not known. */
type Visible<Row, Hidden, Rules> = string extends Hidden
  ? Partial<Row>
  : Omit<Row, (Hidden & string) | Guarded<Rules>> &
      Partial<Pick<Row, Exclude<Guarded<Rules>, Hidden> & keyof Row>>;

/** The parts of a declaration that its types depend on. */
export interface Declaration<
  Row = unknown,
  Columns = unknown,
  Input = unknown,
  InputFor = unknown,
  Relations = unknown,
  Rules = unknown,
  Files = string,
  Hidden = string,
> {
  row: Row;
  columns: Columns;
  input: Input;
  inputFor: InputFor;
  relations: Relations;
  fields: Rules;
  files: Files;
  hidden: Hidden;
}

type Members<D extends Declaration, File, Relations = RelationTypes<D["relations"]>> = Simplify<
  Visible<
    Omit<
      JsonRow<D["row"]>,
      D["files"] | Exclude<Pointers<D["columns"], Relations>, Keys<Entries<D["input"]>>>
    > &
      Record<D["files"], File | null>,
    D["hidden"],
    D["fields"]
  > &
    PointerMembers<Relations>
>;

/** An entry's `fields`, as the server's own code gets them. */
export type EntryFields<D extends Declaration> = Members<D, StoredFile>;

/** The `ResourceTypes` of a declaration. */
export type DeclaredTypes<D extends Declaration, Route, Revealed> = Simplify<{
  fields: EntryFields<D>;
  record: Members<D, Pick<StoredFile, "type" | "size" | "name">>;
  create: Simplify<BodyFor<"POST", D["input"], D["inputFor"]> & RelationInput<RelationTypes<D["relations"]>>>;
  update: Simplify<
    Patch<BodyFor<"PATCH", D["input"], D["inputFor"]>> & RelationInput<RelationTypes<D["relations"]>>
  >;
  relations: RelationTypes<D["relations"]>;
  revealed: Revealed;
  route: Route;
}>;
