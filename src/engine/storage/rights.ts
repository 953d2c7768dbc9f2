import type { Caller, RowFilter } from "../schema/access.ts";
import type { Model } from "../schema/model.ts";
import { readFilter, rowFilter, writeFilter } from "../schema/rules.ts";
import { getMember } from "../schema/valibot.ts";
import type { StoredRecord } from "./record-store.ts";

type Rights = Pick<StoredRecord, "may" | "unreadable" | "unwritable">;

/** The rules that have to be tested on a record before a write, and how their outcomes give the caller's rights. */
export function planRights(
  model: Model,
  caller: Caller,
): { conditions: RowFilter[]; toRights(outcomes: unknown[]): Rights } {
  const [update, remove] = [rowFilter(model, "update", caller), rowFilter(model, "delete", caller)];
  const rules = [...model.columns.values(), ...model.relations.values()].map((member) => ({
    name: member.name,
    read: readFilter(member, caller),
    write: writeFilter(member, caller),
  }));
  const filters = new Set([update, remove, ...rules.flatMap(({ read, write }) => [read, write])]);
  const conditions: RowFilter[] = [...filters].filter((filter) => typeof filter !== "boolean");

  function toRights(outcomes: unknown[]): Rights {
    const holds = (filter: RowFilter): boolean => filter === true || !!outcomes[conditions.indexOf(filter)];
    const denied = (kind: "read" | "write"): Set<string> =>
      new Set(rules.filter((rule) => !holds(rule[kind])).map(({ name }) => name));
    const may = { update: holds(update), delete: holds(remove) };
    return { may, unreadable: denied("read"), unwritable: denied("write") };
  }
  return { conditions, toRights };
}

/** The keys in a stored list that the caller may read. */
export const readableKeys = (current: StoredRecord | undefined, name: string): string[] =>
  getMember(current?.linked, name)
    ?.filter(({ readable }) => readable)
    .map(({ key }) => key) ?? [];
