import { quoteName } from "../../engine/storage/statement.ts";
import { keyOf, pathTo, valueIn } from "./copy.ts";
import type { Reference } from "./undo-constraints.ts";
import { changedLists, changedRows } from "./undo-edits.ts";
import {
  AFTER,
  anyOf,
  BEFORE,
  because,
  cannotUndo,
  changes,
  columnsIn,
  DELETES,
  INSERTS,
  isInEntry,
  nameOf,
  type Obstacle,
  obstacle,
  type Part,
  type Plan,
  rowsOf,
  valuesIn,
} from "./undo-plan.ts";
import { outdatedValues } from "./undo-values.ts";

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
