/** How the compiler checks the names in a resource's options, and derives its types from them. */
import type { GenericSchema, InferInput, InferOutput } from "valibot";
import type { StoredFile } from "./file-store.ts";
import type { JsonRow, Simplify, Tags } from "./inferred.ts";
import type { FieldOptions, ResourceRules } from "./resource.ts";

/** Whether the compiler knows only that a name is a string. */
type IsComputed<Name> = string extends Name ? true : false;

/** `Given` if it is allowed or computed, or else the allowed names, which the compiler then suggests. */
export type Known<Given extends string, Allowed> =
  IsComputed<Allowed> extends true ? string : IsComputed<Given> extends true ? Given : NoInfer<Allowed>;

type Values<T> = T extends unknown ? T[keyof T] : never;
type Keys<T> = T extends unknown ? keyof T & string : never;
type Entries<Schema> = Schema extends { entries: infer Members } ? Members : never;
type EntriesOfEach<Schemas> = Values<{ [K in keyof Schemas]-?: Entries<Schemas[K]> }>;

/** The `entries` of every schema that may apply to a body, as a union. */
export type AllEntries<Input, InputFor, Versions, Depends> =
  Entries<Input> | EntriesOfEach<InputFor> | EntriesOfEach<Versions> | Values<Values<Depends>>;

type Output<Members, K extends string> =
  Members extends Record<K, infer Schema extends GenericSchema> ? InferOutput<Schema> : never;

/** What validation gives for each member, under whichever schema applies. */
export type Validated<Members> = { [K in Keys<Members>]: Output<Members, K> };

/** A resource whose name is computed is made by general code, which may take any table. Start-up checks its names. */
export type Allowed<Name, Names> = IsComputed<Name> extends true ? string : Names & string;

interface NameLists<Hidden extends string, Listed extends string, Members, Relations> {
  hidden?: readonly Known<Hidden, Members>[];
  putClears?: readonly Known<Listed, Members>[] | "all";
  embed?: readonly Known<Listed, Relations>[];
}

/** Refuses the keys that are not allowed. An index signature passes. */
type IfKnown<Key, Names, Value> =
  IsComputed<Key> extends true ? Value : `${Key & (string | number)}` extends Names ? Value : never;

/** The options whose names the compiler checks, or whose types it infers. */
export type CheckedOptions<
  Name,
  Columns,
  Input,
  InputFor,
  Versions,
  Relations,
  Rules,
  Files extends string,
  Hidden extends string,
  Under extends string,
  Listed extends string,
  Related = Allowed<Name, keyof Relations>,
  Members = Allowed<Name, Columns | Related | Keys<Entries<Input> | EntriesOfEach<Versions>>>,
> = NameLists<Hidden, Listed, Members, Related> & {
  input?: Input;
  inputFor?: { [M in keyof InputFor]: IfKnown<M, "POST" | "PUT" | "PATCH", InputFor[M]> };
  versions?: Record<number, NameLists<Listed, Listed, Members, Related>> & {
    [V in keyof Versions]: NameLists<Listed, Listed, Members, Related> &
      Omit<ResourceRules, "hidden" | "embed" | "putClears"> & { input?: Versions[V] };
  };
  relations?: Relations;
  under?: Known<Under, Related>;
  search?: readonly Known<Listed, Allowed<Name, Columns | `${Related & string}.${string}`>>[] | undefined;
  fields?: {
    [K in keyof Rules]: IfKnown<
      K,
      Members,
      { [P in keyof Rules[K]]: P extends keyof FieldOptions ? Rules[K][P] | FieldOptions[P] : never }
    >;
  };
  files?: { [K in Files]: IfKnown<K, Allowed<Name, Columns>, unknown> };
};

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

/** The columns that a `belongsTo` relation stands for, and that a record therefore leaves out. */
type Pointers<Columns, Relations> = Values<{
  [K in keyof Columns]: Columns[K] extends { _: { name: infer Name; isPrimaryKey: false } }
    ? Values<Relations> extends infer Relation
      ? Relation extends { kind: "belongsTo"; column: Name }
        ? K
        : never
      : never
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

export interface DeclaredTypes<D extends Declaration, Route, Revealed> {
  fields: EntryFields<D>;
  record: Members<D, Pick<StoredFile, "type" | "size" | "name">>;
  create: Simplify<BodyFor<"POST", D["input"], D["inputFor"]> & RelationInput<RelationTypes<D["relations"]>>>;
  update: Simplify<
    Patch<BodyFor<"PATCH", D["input"], D["inputFor"]>> & RelationInput<RelationTypes<D["relations"]>>
  >;
  relations: RelationTypes<D["relations"]>;
  revealed: Revealed;
  route: Route;
}
