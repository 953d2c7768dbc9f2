import type { Comparison } from "../engine/schema/conditions.ts";
import type { ResourceTypes, Simplify, Tags } from "../engine/schema/inferred.ts";

export interface ClientOptions {
  /** Sent as a bearer token. A function is called for each request, so it can renew the token. */
  token?: string | (() => string | undefined | Promise<string | undefined>) | undefined;
  /** More headers for each request. */
  headers?: Record<string, string>;
  /** Replaces the global `fetch`. An app's own `fetch` serves, which needs no network. */
  fetch?: (request: Request) => Response | Promise<Response>;
}

export interface Linked {
  _links: { self: { href: string } } & Record<string, { href: string } | undefined>;
}

/** A record's key, or the record itself. */
export type Key = string | number | Linked;

type Scalar = string | number | boolean | Date;

/** A value to equal, a list of values to be among, null, or comparisons such as `{ gte: 2000 }`. */
type Filter =
  Scalar | null | readonly Scalar[] | { [C in Comparison]?: Scalar | readonly Scalar[] | undefined };

interface ListParameters<Relation> {
  /** Members separated by commas, each with a minus sign to descend. */
  sort?: string | undefined;
  q?: string | undefined;
  since?: string | Date | undefined;
  zoom?: Relation | readonly Relation[] | undefined;
  /** How many records each request fetches. */
  page_size?: number | undefined;
  /** An empty text asks for cursor pages, which skip and repeat nothing while others write. */
  after?: string | undefined;
}

/** Text is sent as it is, for the parameters that have no type here. */
export type ListQuery<T extends ResourceTypes> =
  | string
  | (ListParameters<keyof T["relations"]> & {
      [K in
        | Exclude<keyof T["record"], keyof ListParameters<never>>
        | keyof T["relations"]
        | `${keyof T["relations"] & string}.${string}`]?: Filter | undefined;
    });

/** The types of a resource that the compiler knows nothing about, such as a plugin's. */
interface Untyped extends ResourceTypes {
  record: Record<string, unknown>;
  create: Record<string, unknown>;
  update: Record<string, unknown>;
  relations: Record<string, unknown>;
}

type Target<All, Relation> = Relation extends { target: infer Name extends keyof All }
  ? Extract<All[Name], ResourceTypes>
  : Untyped;

type Embedded<All, Relations> = {
  [K in keyof Relations]?: Relations[K] extends { kind: "belongsTo" }
    ? HalRecord<All, Target<All, Relations[K]>>
    : HalRecord<All, Target<All, Relations[K]>>[];
};

type HalRecord<All, T extends ResourceTypes> = Simplify<
  T["record"] & Linked & { _embedded?: Embedded<All, T["relations"]> }
>;

type WrittenRecord<All, T extends ResourceTypes> = HalRecord<All, T> & {
  /** What the server ignored or changed in the input. */
  warnings?: { where: string; message: string }[];
} & { [K in T["revealed"]]?: unknown };

export interface CollectionClient<All, T extends ResourceTypes> {
  /** Every record that matches. A page is fetched when the one before it has been read. */
  list(query?: ListQuery<T>): AsyncIterableIterator<HalRecord<All, T>>;
  get(key: Key, query?: Pick<ListParameters<keyof T["relations"]>, "zoom">): Promise<HalRecord<All, T>>;
  /** Resolves to nothing if the caller may not read what they wrote, as does `update`. */
  create(values: T["create"]): Promise<WrittenRecord<All, T>>;
  /** Changes the members that are given, and leaves the rest. */
  update(key: Key, values: T["update"]): Promise<WrittenRecord<All, T>>;
  delete(key: Key): Promise<void>;
  /** The records of one record's to-many relation. It is the way to a resource that is `under` this one. */
  related<Name extends keyof T["relations"] & string>(
    record: Linked,
    relation: Name,
  ): CollectionClient<All, Target<All, T["relations"][Name]>>;
}

interface SingletonClient<All, T extends ResourceTypes> {
  get(): Promise<HalRecord<All, T>>;
  update(values: T["update"]): Promise<WrittenRecord<All, T>>;
}

/** Where the compiler knows of no resource, any name will do. */
type Resources<Api> = [keyof Tags<Api>] extends [never] ? Record<string, Untyped> : Tags<Api>;

type ResourceClient<All, T> = T extends { route: "singleton" }
  ? SingletonClient<All, Extract<T, ResourceTypes>>
  : CollectionClient<All, Extract<T, ResourceTypes>>;

/** One member for each resource of an API, apart from those that are under another. */
export type Client<Api = unknown> = {
  readonly [Name in keyof Resources<Api> as Resources<Api>[Name] extends { route: "nested" }
    ? never
    : Name]: ResourceClient<Resources<Api>, Resources<Api>[Name]>;
};
