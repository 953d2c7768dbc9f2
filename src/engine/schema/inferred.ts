/** Types that carry a declaration to its hooks and its clients. None of this exists at run time. */

export type Awaitable<T> = T | Promise<T>;

/** Merges an intersection into one object, which is easier to read in an editor. */
export type Simplify<T> = { [K in keyof T]: T[K] } & {};

/** Whether a name is `string` or a template with a gap, and so is known only at run time. */
export type IsComputed<Name> = [Name] extends [never]
  ? false
  : Record<never, never> extends Record<Name & PropertyKey, true>
    ? true
    : false;

type JsonValue<T> = T extends Date | Uint8Array ? string : T extends bigint ? number | string : T;

/** A Drizzle row as the engine reads it: a date is ISO text, bytes are base64, and a bigint past 2^53 is text. */
export type JsonRow<Row> = { [K in keyof Row]: JsonValue<Row[K]> };

/** What the compiler knows of one resource. */
export interface ResourceTypes {
  /** A record's members in an `Entry`, and in a reply. They differ in what they tell of a file. */
  fields: unknown;
  record: unknown;
  create: unknown;
  update: unknown;
  relations: unknown;
  /** The names of the members that only the reply to a write has. */
  revealed: string;
  route: "collection" | "singleton" | "nested";
}

/**
 * Attaches types to a declaration. Each name has an optional property of its own, so that all
 * resources stay assignable to each other, as `services.push(other)` needs.
 */
export type Tagged<Name extends string, Types> =
  IsComputed<Name> extends true ? unknown : { readonly [K in `~${Name}`]?: Types };

/** The types that are attached to a declaration, by name. */
export type Tags<T> = {
  [K in keyof T as K extends `~${infer Name}` ? Name : never]-?: NonNullable<T[K]>;
};

type Intersection<Union> = (Union extends unknown ? (value: Union) => void : never) extends (
  value: infer All,
) => void
  ? All
  : never;

/** The tags of several services, on one object. */
export type MergedTags<Service> = Intersection<
  Service extends unknown ? Pick<Service, keyof Service & `~${string}`> : never
>;

/** The `fields` of a resource's entries. */
export type InferFields<Declared> = [keyof Tags<Declared>] extends [never]
  ? Record<string, unknown>
  : Tags<Declared>[keyof Tags<Declared>] extends { fields: infer Members }
    ? Members
    : never;
