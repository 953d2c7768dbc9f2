// Everything that has happened since an entry, and that undoing it would overwrite, lose or break.
import { getTableName } from "drizzle-orm";
import { type Field, fieldForColumn } from "../../engine/schema/model.ts";
import { Problem } from "../../engine/schema/problem.ts";
import { getMember } from "../../engine/schema/valibot.ts";
import { quoteName, quoteText } from "../../engine/storage/statement.ts";
import { copyOf, keyOf, pathTo, valueIn } from "./copy.ts";
import type { Reference } from "./undo-constraints.ts";
import {
  AFTER,
  anyOf,
  BEFORE,
  changes,
  columnIn,
  columnsIn,
  contentOf,
  DELETES,
  differ,
  entryHas,
  INSERTS,
  isInEntry,
  isSameRow,
  type Named,
  nameOf,
  type Obstacle,
  obstacle,
  type Part,
  type Plan,
  ROW,
  restoredOf,
  rowsOf,
  valuesIn,
} from "./undo-plan.ts";

export const cannotUndo = (entry: number, reason: string, record?: Named["record"]): Problem =>
  new Problem("conflict", `Entry ${entry} cannot be undone, because ${reason}. Nothing was changed`, {
    members: record ? { record } : {},
  });

const because =
  ({ entry }: Part, reason: string) =>
  ({ text, record }: Named): Problem =>
    cannotUndo(entry, `${text} ${reason}`, record);

/** Rows that are not as the entry left them. Their stamps do not count, since undoing a later entry moves those. */
function changedRows(plan: Plan, part: Part): Obstacle[] {
  const { name } = part;
  const stored = (condition = "1"): string =>
    `exists (select 1 from ${quoteName(name)} where ${isSameRow(part)} and ${condition})`;
  const [restored, content] = [restoredOf(part), contentOf(part)];
  const edited = restored.map((column) => differ(columnIn(name, column), valueIn(AFTER, column)));
  const filledIn = content
    .filter((column) => !restored.includes(column))
    .map((column) => `(${DELETES} and ${columnIn(name, column)} is not null)`);
  return [
    { where: `${AFTER} is not null and not ${stored()}`, reason: part.link ? "changed" : "deleted" },
    { where: `${INSERTS} and ${stored()}`, reason: part.link ? "changed" : "created again" },
    {
      where: `${AFTER} is not null and ${AFTER} is not ${BEFORE} and ${stored(anyOf([...edited, ...filledIn]))}`,
      reason: "changed",
    },
  ].map(({ where, reason }) =>
    obstacle(plan, part, { where, problem: because(part, `has been ${reason} since`) }),
  );
}

/**
 * Records with a list that has been edited since. An entry holds only the links that it changed, but the first
 * later entry to change a link tells how it was. A link that went or came back with its target is no edit.
 */
function changedLists(plan: Plan, part: Part): Obstacle[] {
  return [...plan.tables.values()].flatMap((list) => {
    if (!list.link || getTableName(list.link.owner.table) !== part.name) return [];
    const { model: target, name } = list.link.relation;
    const later = "hallway_later";
    const start = `substr(${ROW}.key,1,length(${ROW}.key)-1)`;
    const wentWithTarget = entryHas(
      `${later}.entry`,
      getTableName(target.table),
      `json_array(${later}.key->1)`,
      `(hallway_other.after is null or hallway_other.before is null
        and (select undoes from hallway_history where id = ${later}.entry) is not null)`,
    );
    // The keys of a record's links start with its own and a comma, and a hyphen is the next character.
    const where = `${BEFORE} is not null and ${AFTER} is not null and exists (
      select 1 from hallway_history_rows ${later} where ${later}."table" = ${quoteText(list.name)}
        and ${later}.key between ${start}||',' and ${start}||'-' and +${later}.entry > ${part.entry}
        and not exists (select 1 from hallway_history_rows where "table" = ${later}."table" and key = ${later}.key
          and entry > ${part.entry} and entry < ${later}.entry)
        and ${later}.before is not (select ${copyOf(quoteName(list.name), list.columns)} from ${quoteName(list.name)} where ${isSameRow(list, later)})
        and not ${wentWithTarget})`;
    return obstacle(plan, part, { where, problem: because(part, `has had its ${name} changed since`) });
  });
}

/** Rows that have come to point at a record that the undo would delete, such as a guest's rating. */
function laterChildren(plan: Plan, part: Part, { child, from, to }: Reference): Obstacle {
  const alias = "hallway_child";
  const own = plan.parts.get(child);
  const isRestored = own && from.every((column) => own.copied.includes(column));
  const table = plan.tables.get(child);
  return obstacle(plan, part, {
    join: `join ${quoteName(child)} ${alias} on (${columnsIn(alias, from)}) = (${valuesIn(AFTER, to)})`,
    where: `${DELETES} and not ${isRestored ? isInEntry(own, alias) : "0"}`,
    select: keyOf(alias, table?.key ?? []),
    problem(row, [key]) {
      const other = nameOf(plan, child, key as unknown[]);
      const isOwnList = table?.link && table.key[0] === from[0];
      const reason = isOwnList
        ? `has had its ${table.link?.relation.name} changed since`
        : `would be deleted, and ${other.text} has come to refer to it since`;
      return because(part, reason)(row);
    },
  });
}

/** Rows that would point at a record that has been deleted since. */
function lostParents(plan: Plan, part: Part, { from, parent, to }: Reference): Obstacle {
  const wanted = `(${valuesIn(BEFORE, from)})`;
  const alias = "hallway_parent";
  const own = plan.parts.get(parent);
  const comesBack = own ? `${wanted} in (select ${valuesIn(BEFORE, to)} ${rowsOf(own, INSERTS)})` : "0";
  return obstacle(plan, part, {
    where: `${from.map((column) => `${valueIn(BEFORE, column)} is not null`).join(" and ")} and ${anyOf(from.map(changes))}
      and not exists (select 1 from ${quoteName(parent)} ${alias} where (${columnsIn(alias, to)}) = ${wanted})
      and not ${comesBack}`,
    select: from.map((column) => `${BEFORE}->${pathTo(column)}`).join(),
    problem(row, key) {
      const { text, record } = nameOf(plan, parent, key);
      return cannotUndo(part.entry, `${row.text} needs ${text}, which has been deleted since`, record);
    },
  });
}

function takenValues(plan: Plan, part: Part, columns: string[]): Obstacle {
  const alias = "hallway_rival";
  return obstacle(plan, part, {
    join: `join ${quoteName(part.name)} ${alias} on (${columnsIn(alias, columns)}) = (${valuesIn(BEFORE, columns)})`,
    where: `not ${isInEntry(part, alias)} and ${anyOf(columns.map(changes))}`,
    select: keyOf(alias, part.key),
    problem(row, [key]) {
      const { text, record } = nameOf(plan, part.name, key as unknown[]);
      return cannotUndo(
        part.entry,
        `${text} has since taken the ${columns.join(" and ")} of ${row.text}`,
        record,
      );
    },
  });
}

/** SQL for whether a value is one that a field cannot hold, as after a change of its type. */
function misfits({ type, column, file }: Field, value: string): string | undefined {
  if (file) return `iif(json_valid(${value}),${value}->>'key',null) is null`;
  if (column.enumValues?.length) return `${value} not in (${column.enumValues.map(quoteText).join()})`;
  if (column.dataType === "custom") return undefined;
  if (type === "json") return `not json_valid(${value})`;
  if (type === "boolean") return `${value} not in (0,1)`;
  if (type === "integer") return `${value} is not cast(${value} as integer)`;
  return type === "number" ? `${value} is not cast(${value} as numeric)` : undefined;
}

/** Values that no longer fit the table, since its declaration has changed. */
function outdatedValues(plan: Plan, part: Part): Obstacle[] {
  const { model, copied, columns } = part;
  const refuse = (where: string, reason: string): Obstacle =>
    obstacle(plan, part, { where, problem: because(part, reason) });
  const dropped = copied
    .filter((column) => !columns.includes(column))
    .map((column) =>
      refuse(
        `${valueIn(BEFORE, column)} is not null and ${changes(column)}`,
        `had a value for "${column}", and that field has since been removed or renamed`,
      ),
    );
  const fields = [...(model?.columns.values() ?? [])];
  const unfit = fields.flatMap((field) => {
    const { name } = field.column;
    const value = valueIn(BEFORE, name);
    if (!copied.includes(name))
      return isRequired(part, field)
        ? refuse(INSERTS, `has no "${name}", which has since become required`)
        : [];
    const test = misfits(field, value);
    const reason = `had a value for "${name}" that the field no longer takes`;
    return test ? refuse(`${value} is not null and ${test} and ${changes(name)}`, reason) : [];
  });
  return [...dropped, ...unfit];
}

function isRequired({ model }: Part, { name, column, file }: Field): boolean {
  if (!model || column.hasDefault || column.generated) return false;
  const schema = getMember(model.resource.input?.entries, name);
  const isPointer = [...model.relations.values()].some(
    (relation) =>
      relation.kind === "belongsTo" &&
      relation.required &&
      fieldForColumn(model, relation.column).name === name,
  );
  const isOptional = !schema || ["optional", "exact_optional", "nullish"].includes(schema.type);
  return column.notNull || isPointer || file?.required === true || !isOptional;
}

export function conflicts(plan: Plan, part: Part): Obstacle[] {
  const { references, uniques } = plan;
  const restores = part.inserts + part.updates > 0;
  return [
    ...changedRows(plan, part),
    ...changedLists(plan, part),
    ...(restores ? outdatedValues(plan, part) : []),
    ...references.flatMap((reference) => [
      ...(reference.parent === part.name && part.deletes > 0 ? [laterChildren(plan, part, reference)] : []),
      ...(reference.child === part.name && restores ? [lostParents(plan, part, reference)] : []),
    ]),
    ...uniques.flatMap(({ table, columns }) =>
      table === part.name && restores ? takenValues(plan, part, columns) : [],
    ),
  ];
}
