import { type Column, type SQL, sql } from "drizzle-orm";
import type { Caller } from "../../../schema/access.ts";
import type { Entry, Fields } from "../../../schema/context.ts";
import { type Model, soleKey } from "../../../schema/model.ts";
import { readFilter, visibleForeignKey } from "../../../schema/rules.ts";
import { type Addresses, dictionary, isWrittenByDatabase, needsLookup, ReadEntry } from "../../entry.ts";
import { joinKey } from "../../keys.ts";
import { asFlag, type Texts } from "../compile.ts";
import type { Flavour } from "../flavour.ts";
import { toKeyPart } from "../keys.ts";

/** A model's members as one caller sees them: the texts to select, and how to read them. */
export interface View {
  texts: SQL[];
  decode(texts: Texts): Entry;
}

/** The keys in the URL of the record that a foreign key names: its own, its parent's, and so on upwards. */
function addressKeys(model: Model, column: Column, value: SQL, depth = 0): [Column, SQL][] {
  const { parent } = model;
  if (!parent) return [[column, value]];
  const alias = sql.identifier(`$target${depth}`);
  const aliased = ({ name }: Column): SQL => sql`${alias}.${sql.identifier(name)}`;
  const parentKey = sql`(select ${aliased(parent.column)} from ${model.table} as ${alias} where ${aliased(soleKey(model).column)} = ${value})`;
  return [[column, value], ...addressKeys(parent.model, parent.column, parentKey, depth + 1)];
}

/** `expose` carries a value of the model's table to the query that writes it as text, if that is another. */
export function buildView(
  flavour: Flavour,
  model: Model,
  caller: Caller,
  expose = (value: SQL): SQL => value,
): View {
  const texts: SQL[] = [];
  const select = (text: SQL): number => texts.push(text) - 1;
  const selectAs = (column: Column, value: SQL) => {
    const form = flavour.formOf(column);
    return { form, at: select(form.toText(value)) };
  };
  const keys = model.keys.map(({ column }) => selectAs(column, expose(sql`${column}`)));
  const toOne = [...model.relations.values()].filter((relation) => relation.kind === "belongsTo");
  const members = [...model.fields.values(), ...toOne].flatMap((member) => {
    const filter = readFilter(member, caller);
    if (filter === false) return [];
    const { name, column } = member;
    const flagAt = filter === true ? undefined : select(expose(asFlag(filter)));
    if (!("model" in member)) {
      const selected = keys[model.keys.indexOf(member)] ?? selectAs(column, expose(sql`${column}`));
      return {
        name,
        flagAt,
        ...selected,
        isWritten: isWrittenByDatabase(member, caller),
        address: undefined,
      };
    }
    const address = addressKeys(member.model, column, expose(visibleForeignKey(member, caller)));
    const parts = address.map(([keyColumn, value]) => selectAs(keyColumn, value));
    const own = parts[0] as (typeof parts)[number];
    return { name, flagAt, ...own, isWritten: false, address: needsLookup(member) ? parts : undefined };
  });
  // A statement has to select something, even for a caller who may see no member.
  if (texts.length === 0) select(expose(asFlag(true)));

  function decode(row: Texts): Entry {
    const readPart = ({ form, at }: (typeof keys)[number]): string => toKeyPart(form, row[at] ?? "");
    const written: Fields = dictionary();
    const rest: Fields = dictionary();
    let found: Addresses | undefined;
    for (const { name, flagAt, form, at, isWritten, address } of members) {
      if (flagAt !== undefined && !row[flagAt]) continue;
      const text = row[at] ?? null;
      (isWritten ? written : rest)[name] = text === null ? null : form.decode(text);
      if (!address) continue;
      found ??= dictionary();
      found[name] = address.some((part) => row[part.at] === null) ? null : address.map(readPart);
    }
    const entry = new ReadEntry(joinKey(keys.map(readPart)), written, rest);
    entry.addresses = found;
    return entry;
  }
  return { texts, decode };
}
