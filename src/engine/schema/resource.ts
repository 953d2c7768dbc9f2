import type { SQL, SQLWrapper, Table } from "drizzle-orm";
import type { GenericSchema } from "valibot";
import type { Rule } from "./access.ts";
import type { Condition, Order } from "./conditions.ts";
import type { Context, Entry, Fields, Warning, WithMiddleware } from "./context.ts";
import type { Database, Statement } from "./database.ts";
import type { Awaitable, JsonRow } from "./inferred.ts";
import type { Relation } from "./relations.ts";

/** A Valibot object schema, which may be piped into checks across its fields. */
export type ObjectInput = GenericSchema & { entries: Record<string, GenericSchema> };

export interface FieldOptions {
  description?: string;
  /** Narrows who sees the field, among those who see the record. PUT never clears such a field. */
  read?: Rule;
  /** Narrows who changes the field, among those who may write the record. */
  write?: Rule;
  /** A PUT that omits the field leaves it unchanged. */
  keep?: boolean;
  /** With false, a PATCH hands on an object as it was sent, nulls included, and merges nothing into it. */
  merge?: boolean;
  /** For filters and sorts: its text is `YYYY-MM-DD`, `HH:MM` or an RFC 3339 moment. */
  holds?: "date" | "time" | "instant";
  /** The versions that have it. Any other neither shows, takes, requires, filters, searches nor clears it. */
  onlyIn?: readonly number[];
  /** This JSON field holds those text fields in other languages, as `{ de: { title: "…" } }`, for `?lang`. */
  translates?: readonly string[];
}

export interface FileOptions {
  /** The media types allowed, which are detected from the bytes. */
  types: readonly string[];
  maxBytes: number;
  /** Every record must have the file, and a POST of raw bytes to the collection uploads it. */
  required?: boolean;
  /** The link's relation and last path segment; the field's name unless given. */
  rel?: string;
}

/** One record's part in a write that has been validated and allowed, but not yet stored. */
export interface WriteState<Values, Previous, Input> {
  operation: "create" | "update" | "delete";
  /** The columns to set, which a hook may change. For an update, those that differ. */
  values: Values;
  /** The validated members that were sent, including those that have no column. Null clears one. */
  input: Fields & { [K in keyof Input]?: Input[K] | JsonRow<Input>[K] | null };
  /** Every column of the stored record, including hidden ones. Undefined for a new record. */
  previous: Previous | undefined;
  /** The write of the record that this one is nested in. */
  within: WriteState<Fields, Fields, unknown> | undefined;
  /** Adds statements or guards to the same atomic batch, after this record's. */
  also(...queries: (Statement | SQLWrapper)[]): void;
  /** Adds a fault to the 422 reply, and so stops the write. */
  fault(field: string, key: string, message: string): void;
  /** Adds a warning to the reply. */
  warn(field: string, message: string): void;
  /** Members to show in this reply alone, such as a new secret. */
  reveal: Fields;
}

/** A date column holds text, unless a schema or a hook has made a `Date` of it. Bytes and bigints are alike. */
export type ColumnValues<Row, Input> = {
  [K in keyof Row]?: K extends keyof Input
    ? NonNullable<Input[K]> extends Row[K]
      ? Row[K]
      : Row[K] | JsonRow<Row>[K]
    : Row[K] | JsonRow<Row>[K];
};

/** What `before` gets. `Row` is the table's `$inferSelect`, and `Input` is the output of its schema. */
export type Write<Row = Fields, Input = unknown> = WriteState<ColumnValues<Row, Input>, JsonRow<Row>, Input>;

/** What `after` gets: the records as the caller sees them, or the whole rows that were deleted. */
export type Written<Shown = Fields, Deleted = Fields> =
  | { operation: "create" | "update"; entries: Entry<Shown & Fields>[] }
  | { operation: "delete"; entries: Entry<Deleted & Fields>[] };

export interface Link {
  href: string;
  title?: string;
  templated?: true;
}

/** The options that may differ between versions. */
export interface ResourceRules {
  /** The writable members. Relations are writable without being listed here. */
  input?: ObjectInput;
  /** Another schema for one method. */
  inputFor?: Partial<Record<"POST" | "PUT" | "PATCH", ObjectInput>>;
  /** Schemas for some members that depend on the value of another: `{ type: { panel: { details: Panel } } }`. */
  depends?: Record<string, Record<string, Record<string, GenericSchema>>>;
  /** The fields that PUT clears when they are omitted. */
  putClears?: readonly string[] | "all";
  /** The relations that a single record embeds. */
  embed?: readonly string[];
  /** Columns that no client sees. */
  hidden?: readonly string[];
}

export interface ResourceOptions<W extends { previous: unknown } = Write, Shown = Fields>
  extends ResourceRules,
    WithMiddleware {
  /** Its path and link relation. */
  name: string;
  /** Its path, percent-encoded and without the leading slash, where that is not the name. */
  path?: string;
  /** More paths at which it answers. Links always use `path`. */
  aliases?: readonly string[];
  /** A collection's key in a strict version; the name and an "s" unless given. */
  plural?: string;
  description?: string;
  /** The size of a page when the request gives none. */
  pageSize?: number;
  /** For a SQLite table, what orders a list that asks for no sort, search or cursor. Ties go by the key. */
  order?: SQL;
  /** More links for a record, by relation. A path that starts with `/` is under the API's base. */
  links?(record: Shown, context: Context): Record<string, string | Link | undefined>;
  /** There is one record, served at the name itself. */
  singleton?: boolean;
  /**
   * Another database than the app's, whose schema the engine never changes. The resource then goes
   * without `/changes` and the cache, and `q` scans. A second SQLite database has no file fields.
   */
  database?: Database;
  /** A `belongsTo` relation: records live under their parent's URL, and are hidden with it. */
  under?: string;
  relations?: Record<string, Relation>;
  /** Options for columns, relations and files, by name. */
  fields?: Record<string, FieldOptions>;
  /** File fields, each named after the JSON column that holds its `StoredFile`. */
  files?: Record<string, FileOptions>;
  /** What `before` shows through `reveal`, with a description of each. */
  reveals?: Record<string, string>;
  /** What `q` looks in, most important first: text columns, or `relation.column`. */
  search?: readonly string[] | undefined;
  /**
   * A missing rule denies, and its methods are not routed. A condition in `create` is tested on
   * the new row. A resource that is `under` another may use its parent's columns too.
   */
  access: Partial<Record<"read" | "create" | "update" | "delete", Rule>>;
  /** The scope that a narrowed token needs here, in place of `read` and `write`. */
  scope?: string;
  /** False refuses a list in a POST or PATCH, which suits records that are costly or rate limited. */
  lists?: boolean;
  /** Lets a POST take `?dry_run=true`, which stops after `before` and reports the values. */
  dryRun?: boolean;
  /** Lets an item of a PATCH list delete its record, with `"_delete": true` beside its key. */
  listDeletes?: boolean;
  /**
   * False keeps it out of `history()`, as suits a table of credentials. With "anonymous", the history does not
   * say who created a record, and has no entry if a guest did.
   */
  history?: boolean | "anonymous" | undefined;
  /** Turns on replacing or deleting a whole collection. */
  collectionMethods?: readonly ("PUT" | "DELETE")[];
  /** The media types of the bodies that it takes, where that is not all: JSON, forms and Collection+JSON. */
  consumes?: readonly string[];
  /** The media types that it gives, the default first, where that is not all: HAL, HAL-FORMS and Collection+JSON. */
  produces?: readonly string[];
  /** The versions that serve it. The others also lack the relations to it. */
  onlyIn?: readonly number[];
  /** Each version's differences from the one before. */
  versions?: Record<number, ResourceRules>;
  /** Runs for each record before anything is stored, and again if the write is retried. */
  before?(write: W, context: Context): void | Promise<void>;
  /** Runs once the records are stored. Its warnings join the reply. If it throws, the reply has a warning. */
  after?(
    written: Written<Shown, NonNullable<W["previous"]>>,
    context: Context,
  ): Awaitable<Warning[] | undefined>;
}

export interface Resource extends ResourceOptions {
  kind: "resource";
  table: Table;
  /** These four are set by `customResource`. */
  handlers?: Handlers<Fields>;
  parameters?: Record<string, string>;
  filters?: readonly string[];
  sorts?: readonly string[];
}

/** The page that a `list` handler is asked for. Every condition in `where` must hold. */
export interface ListRequest<Name extends string = string> {
  offset: number;
  limit: number;
  where: Condition<{ field: Name }>[];
  sort: Order<{ field: Name }>[];
}

/** The functions behind a `customResource`. Values are already validated, and a key is the path's last segment. */
export interface Handlers<Row> {
  /** Every record, for the engine to page; or one page, and how many records there are. */
  list(request: ListRequest, context: Context): Awaitable<Row[] | { items: Row[]; total: number }>;
  get(key: string, context: Context): Awaitable<Row | undefined>;
  create?(values: Partial<Row>, context: Context): Awaitable<Row>;
  /** `values` are those that change; null clears one. */
  update?(key: string, values: Partial<Row>, context: Context): Awaitable<Row>;
  delete?(key: string, context: Context): Awaitable<unknown>;
}
