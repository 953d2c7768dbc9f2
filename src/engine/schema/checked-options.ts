/** How the compiler checks the names in a resource's options. */
import type { Entries, EntriesOfEach, Keys } from "./declared-types.ts";
import type { IsComputed } from "./inferred.ts";
import type { FieldOptions, ResourceRules } from "./resource.ts";

/** `Given` if it is allowed or computed, or else the allowed names, which the compiler then suggests. */
export type Known<Given extends string, Allowed> =
  IsComputed<Allowed> extends true ? string : IsComputed<Given> extends true ? Given : NoInfer<Allowed>;

/**
 * A resource with a computed name comes from general code that may take any table, so every name is
 * allowed in it. Start-up still checks them.
 */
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
  // The first half infers `Listed`, and the second infers the input of each version.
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
