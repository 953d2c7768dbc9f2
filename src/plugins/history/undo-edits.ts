// The later edits that undoing an entry would overwrite.
import { getTableName } from "drizzle-orm";
import { quoteName, quoteText } from "../../engine/storage/statement.ts";
import { copyOf, valueIn } from "./copy.ts";
import type { RecordedTable } from "./recorded.ts";
import {
  AFTER,
  anyOf,
  BEFORE,
  because,
  cannotUndo,
  columnIn,
  contentOf,
  DELETES,
  differ,
  entryHas,
  INSERTS,
  isSameRow,
  isServed,
  type Obstacle,
  obstacle,
  type Part,
  type Plan,
  ROW,
  restoredOf,
} from "./undo-plan.ts";

type List = RecordedTable & Required<Pick<RecordedTable, "link">>;

const LATER = "hallway_later";

/** Selects the entries that have changed a row since. */
const laterEntries = ({ entry }: Part): string =>
  `select entry from hallway_history_rows where "table" = ${ROW}."table" and key = ${ROW}.key and entry > ${entry}`;

/** Whether a row of the history is a link in a record's list. Its key starts with the record's, and "-" follows ",". */
function isLinkIn(list: RecordedTable, link: string): string {
  const start = `substr(${ROW}.key,1,length(${ROW}.key)-1)`;
  return `${link}."table" = ${quoteText(list.name)} and ${link}.key between ${start}||',' and ${start}||'-'`;
}

const listsOf = ({ tables }: Plan, { name }: Part): List[] =>
  [...tables.values()].filter(
    (table): table is List => table.link !== undefined && getTableName(table.link.owner.table) === name,
  );

/** Whether a link went or came back with its target, which is no edit of the record whose list it is in. */
const followsTarget = ({ link }: List, row: string): string =>
  entryHas(
    `${row}.entry`,
    getTableName(link.relation.model.table),
    `json_array(${row}.key->1)`,
    `(hallway_other.after is null or hallway_other.before is null
      and (select undoes from hallway_history where id = ${row}.entry) is not null)`,
  );

/** Rows that are not as the entry left them. Their stamps do not count, since undoing a later entry moves those. */
export function changedRows(plan: Plan, part: Part): Obstacle[] {
  const { name } = part;
  const stored = (condition = "1"): string =>
    `exists (select 1 from ${quoteName(name)} where ${isSameRow(part)} and ${condition})`;
  const [restored, content] = [restoredOf(part), contentOf(part)];
  const edited = restored.map((column) => differ(columnIn(name, column), valueIn(AFTER, column)));
  const filledIn = content
    .filter((column) => !restored.includes(column))
    .map(
      (column) => `(${DELETES} and ${columnIn(name, column)} is not null and exists (${laterEntries(part)}))`,
    );
  const editsLists = listsOf(plan, part).map(
    (list) => `exists (select 1 from hallway_history_rows hallway_link where ${isLinkIn(list, "hallway_link")}
      and +hallway_link.entry = ${part.entry} and not ${followsTarget(list, "hallway_link")})`,
  );
  const differs = stored(anyOf([...edited, ...filledIn]));
  // Writes that make no entry change such rows too, and nobody could undo those first.
  if (!isServed(part))
    return [
      obstacle(plan, part, {
        where: `(select undoes is null from hallway_history where id = (${laterEntries(part)} order by entry desc))
          and iif(${AFTER} is null, ${stored()}, ${differs})`,
        select: `(${laterEntries(part)} order by entry desc)`,
        problem: ({ text }, [later]) =>
          cannotUndo(part.entry, `entry ${later} has since changed ${text} too`),
      }),
    ];
  return [
    { where: `${AFTER} is not null and not ${stored()}`, reason: part.link ? "changed" : "deleted" },
    { where: `${INSERTS} and ${stored()}`, reason: part.link ? "changed" : "created again" },
    {
      where: `${AFTER} is not null and ${differs} and ${anyOf([`${AFTER} is not ${BEFORE}`, ...editsLists])}`,
      reason: "changed",
    },
  ].map(({ where, reason }) =>
    obstacle(plan, part, { where, problem: because(part, `has been ${reason} since`) }),
  );
}

/**
 * Records with a list that has been edited since. An entry holds only the links that it changed, but the first
 * later entry to change a link tells how it was.
 */
export function changedLists(plan: Plan, part: Part): Obstacle[] {
  return listsOf(plan, part).map((list) => {
    const table = quoteName(list.name);
    const where = `${BEFORE} is not null and ${AFTER} is not null and exists (
      select 1 from hallway_history_rows ${LATER} where ${isLinkIn(list, LATER)} and +${LATER}.entry > ${part.entry}
        and not exists (select 1 from hallway_history_rows where "table" = ${LATER}."table" and key = ${LATER}.key
          and entry > ${part.entry} and entry < ${LATER}.entry)
        and ${LATER}.before is not (select ${copyOf(table, list.columns)} from ${table} where ${isSameRow(list, LATER)})
        and not ${followsTarget(list, LATER)})`;
    const problem = because(part, `has had its ${list.link.relation.name} changed since`);
    return obstacle(plan, part, { where, problem });
  });
}
