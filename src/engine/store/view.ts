import { type SQL, sql } from "drizzle-orm";
import type { Caller, Verdict } from "../declare/access.ts";
import type { Entry, Fields } from "../declare/context.ts";
import { type Link, type Model, soleKey } from "../declare/model.ts";
import type { Row, SqlValue } from "./database.ts";
import { keyText } from "./keys.ts";
import { asSql, mayRead, prepared, verdictOn } from "./rules.ts";
import { list } from "./statement.ts";
import { decoderOf, selected } from "./values.ts";

/** A model's members as one caller sees them: what to select, and how to read it. */
export interface View {
  columns: SQL;
  decode(row: Row): Entry;
}

export const named = (value: SQL, name: string): SQL => sql`${value} as ${sql.identifier(name)}`;

/** A to-one relation's column, or null where it points at what the caller may not read. */
export function pointer(link: Link & { kind: "belongsTo" }, caller: Caller): SQL {
  const readable = verdictOn(link.model, "read", caller);
  if (readable === true) return sql`${link.column}`;
  const keys = sql`select ${soleKey(link.model).column} from ${link.model.table} where ${asSql(readable)}`;
  return sql`case when ${link.column} in (${keys}) then ${link.column} end`;
}

interface Member {
  name: string;
  value: SQL;
  verdict: Verdict;
  decode: ((value: SqlValue) => unknown) | undefined;
}

function membersOf(model: Model, caller: Caller): Member[] {
  const members: Member[] = [...model.fields.values()].map((field) => ({
    name: field.name,
    value: selected(field),
    verdict: mayRead(field, caller),
    decode: decoderOf(field),
  }));
  for (const link of model.links.values()) {
    if (link.kind !== "belongsTo") continue;
    const value = selected(soleKey(link.model), pointer(link, caller));
    members.push({ name: link.name, value, verdict: mayRead(link, caller), decode: undefined });
  }
  return members.filter(({ verdict }) => verdict !== false);
}

export const viewOf = (model: Model, caller: Caller): View =>
  prepared(model, caller, "view", () => {
    const members = membersOf(model, caller).map((member) => ({
      ...member,
      flag: member.verdict === true ? undefined : `$read ${member.name}`,
    }));
    const columns = members.flatMap(({ name, value, verdict, flag }) =>
      flag ? [named(value, name), named(asSql(verdict), flag)] : [named(value, name)],
    );
    return {
      columns: list([named(keyText(model), "$key"), ...columns]),
      decode(row: Row): Entry {
        const fields: Fields = {};
        for (const { name, decode, flag } of members) {
          if (flag && !row[flag]) continue;
          const value = row[name] as SqlValue;
          fields[name] = decode && value !== null ? decode(value) : value;
        }
        return { key: row.$key as string, fields, related: {} };
      },
    };
  });
