// An undo needs the rights to each write that it makes, except those that merely follow from another: whoever
// may delete a speaker also removes the links to them, and so may put those back.

import { getTableName, sql } from "drizzle-orm";
import type { RowFilter } from "../../engine/schema/access.ts";
import { type Model, soleKey } from "../../engine/schema/model.ts";
import { accessDenied } from "../../engine/schema/refusals.ts";
import { allOf, asSql, rowFilter, writeFilter } from "../../engine/schema/rules.ts";
import { inline, quoteName, toSqlValue } from "../../engine/storage/statement.ts";
import { pathTo, valueIn } from "./copy.ts";
import {
  AFTER,
  anyOf,
  BEFORE,
  changes,
  columnIn,
  DELETES,
  differ,
  entryHas,
  INSERTS,
  isSameRow,
  type Obstacle,
  obstacle,
  type Part,
  type Plan,
  ROW,
  restoredOf,
  UPDATES,
} from "./undo-plan.ts";

/** Whether a column points at a record that the entry created or deleted. */
function pointsAtMoved(plan: Plan, part: Part, column: string, copy: string): string {
  const parents = plan.references.filter(({ child, from }) => child === part.name && from.join() === column);
  const key = `json_array(${copy}->${pathTo(column)})`;
  const moved = "(hallway_other.before is null or hallway_other.after is null)";
  return anyOf(parents.map(({ parent }) => entryHas(part.entry, parent, key, moved)));
}

/** Whether a row comes or goes with the record that it belongs to. */
function followsParent(plan: Plan, part: Part): string {
  const pointers = part.link ? part.key : part.model?.parent ? [part.model.parent.column.name] : [];
  return anyOf(pointers.map((column) => pointsAtMoved(plan, part, column, `coalesce(${BEFORE},${AFTER})`)));
}

/** The obstacle that a row is if it meets `where`, and its record does not pass a rule. */
function unless(plan: Plan, part: Part, rule: RowFilter, where: string, verb: string): Obstacle[] {
  if (rule === true) return [];
  const owner = part.link?.owner;
  const table = owner ? getTableName(owner.table) : part.name;
  const match = owner ? `${columnIn(table, soleKey(owner).column.name)} = ${ROW}.key->>0` : isSameRow(part);
  // A record that is missing is reported as a conflict.
  const fails =
    rule === false
      ? "1"
      : `exists (select 1 from ${quoteName(table)} where ${match} and ${inline(asSql(rule))} is not true)`;
  return [
    obstacle(plan, part, {
      where: `${where} and ${fails}`,
      problem: ({ text }) =>
        accessDenied(plan.caller, `${verb} ${text}, as undoing entry ${part.entry} would`),
    }),
  ];
}

/** The rule for writing a column, which a relation may show in its place. */
function columnRule(model: Model, column: string, { caller }: Plan): RowFilter {
  const members = [...model.columns.values(), ...model.relations.values()];
  const showing = members.filter(
    (member) => (!("kind" in member) || member.kind === "belongsTo") && member.column.name === column,
  );
  return allOf(...showing.map((member) => writeFilter(member, caller)));
}

/** The obstacles that are tested on the rows as they are. */
export function refusals(plan: Plan, part: Part): Obstacle[] {
  const { caller } = plan;
  const { model, link } = part;
  const may = (target: Model, operation: "update" | "delete"): RowFilter =>
    allOf(rowFilter(target, "read", caller), rowFilter(target, operation, caller));
  const isDirect = `not ${followsParent(plan, part)}`;
  if (link) {
    const rule = allOf(may(link.owner, "update"), writeFilter(link.relation, caller));
    return unless(plan, part, rule, isDirect, `change the ${link.relation.name} of`);
  }
  if (!model) return [];
  const edits = (column: string): string => {
    if (!plan.references.some(({ child, from }) => child === part.name && from.join() === column))
      return changes(column);
    const [before, after] = [valueIn(BEFORE, column), valueIn(AFTER, column)];
    const follows = pointsAtMoved(plan, part, column, `iif(${before} is null,${AFTER},${BEFORE})`);
    return `(${changes(column)} and not ((${before} is null or ${after} is null) and ${follows}))`;
  };
  const columns = restoredOf(part);
  const given = (column: string): string => {
    const fixed = [...model.columns.values()].find((field) => field.column.name === column)?.column.default;
    return `${INSERTS} and ${isDirect} and ${valueIn(BEFORE, column)} is not null and ${differ(valueIn(BEFORE, column), inline(sql`${toSqlValue(fixed)}`))}`;
  };
  return [
    ...unless(plan, part, may(model, "delete"), `${DELETES} and ${isDirect}`, "delete"),
    ...unless(plan, part, may(model, "update"), `${UPDATES} and ${anyOf(columns.map(edits))}`, "update"),
    ...unless(
      plan,
      part,
      rowFilter(model, "create", caller) !== false,
      `${INSERTS} and ${isDirect}`,
      "create",
    ),
    ...columns.flatMap((column) => {
      const rule = columnRule(model, column, plan);
      return [
        ...unless(plan, part, rule, `${UPDATES} and ${edits(column)}`, `change "${column}" of`),
        ...unless(plan, part, rule !== false, given(column), `set "${column}" of`),
      ];
    }),
  ];
}

/** A condition in a `create` rule is tested on the new row, so these are for after the writes. */
export function lateRefusals(plan: Plan, part: Part): Obstacle[] {
  const rule = part.model && part.inserts > 0 ? rowFilter(part.model, "create", plan.caller) : true;
  if (typeof rule === "boolean") return [];
  return unless(plan, part, rule, `${INSERTS} and not ${followsParent(plan, part)}`, "create");
}
