import { type SQL, type SQLWrapper, sql } from "drizzle-orm";
import { joinSql } from "../../statement.ts";

const GROUP = 16;

/**
 * Joins any number of expressions with an associative operator. SQLite limits an expression's depth
 * (to 100 on D1), and a flat chain is as deep as it is long, so the parts are bracketed in groups.
 */
export function joinBalanced(parts: SQLWrapper[], operator: string): SQL {
  if (parts.length <= GROUP) return joinSql(parts, operator);
  const groups = Map.groupBy(parts, (_, index) => Math.floor(index / GROUP)).values();
  return joinBalanced(
    [...groups].map((group) => sql`(${joinSql(group, operator)})`),
    operator,
  );
}
