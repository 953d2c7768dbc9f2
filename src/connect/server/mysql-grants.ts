import { type ServerDatabase, ServerError } from "../../engine/storage/server/connection.ts";
import type { Row } from "../../index.ts";

const GRANT = /^GRANT (.+?) ON (\*|`(?:[^`]|``)+`)\.(\*|`(?:[^`]|``)+`) TO /;

export const quoteName = (name: string): string => `\`${name.replaceAll("`", "``")}\``;

/** A grant on a whole database names it with a LIKE pattern. */
function matchesPattern(pattern: string, name: string): boolean {
  const wildcards: Record<string, string> = { "%": ".*", _: "." };
  const source = pattern.replace(/\\?./g, (part) => wildcards[part] ?? part.slice(-1).replace(/\W/, "\\$&"));
  return new RegExp(`^${source}$`).test(name);
}

/** No view lists the DELETE privilege that comes through a role, but SHOW GRANTS does. */
export function grantsDelete(grant: Row, database: string, table: string): boolean {
  const [, privileges = "", onDatabase = "", onTable] = GRANT.exec(String(Object.values(grant)[0])) ?? [];
  if (!privileges.split(", ").some((name) => name === "DELETE" || name === "ALL PRIVILEGES")) return false;
  if (onTable !== "*") return onDatabase === quoteName(database) && onTable === quoteName(table);
  return onDatabase === "*" || matchesPattern(onDatabase, quoteName(database));
}

const unquoteName = (name: string): string => name.replaceAll("``", "`");

const TABLE_ACCESS_DENIED = 1142;
const COLUMN_CHECK = /^ {2}`((?:[^`]|``)+)` .* CHECK \((.*)\),?$/gm;
const TABLE_CHECK = /^ {2}CONSTRAINT `((?:[^`]|``)+)` CHECK \((.*)\),?$/gm;
const DELETE_RULE =
  /^ {2}CONSTRAINT `((?:[^`]|``)+)` FOREIGN KEY .* ON DELETE (CASCADE|RESTRICT|SET \w+|NO ACTION)/gm;

/**
 * MariaDB's catalogue hides checks and the rules of foreign keys from a user whose grants are on single
 * tables. SHOW CREATE TABLE has them, and is refused only if the grants are on single columns.
 */
export async function readHiddenConstraints(
  database: ServerDatabase,
  table: string,
): Promise<{ checks: Row[]; rules: Row[] } | undefined> {
  const statement = { sql: `show create table ${quoteName(table)}`, params: [] };
  const shown = await database.read([statement]).catch((error: unknown) => {
    if (error instanceof ServerError && error.errno === TABLE_ACCESS_DENIED) return undefined;
    throw error;
  });
  if (!shown) return undefined;
  const ddl = String(shown[0]?.[0]?.["Create Table"]);
  const find = (pattern: RegExp, column: string): Row[] =>
    [...ddl.matchAll(pattern)].map(([, name = "", value = ""]) => ({
      constraint_name: unquoteName(name),
      [column]: value,
    }));
  return {
    checks: [...find(COLUMN_CHECK, "check_clause"), ...find(TABLE_CHECK, "check_clause")],
    rules: find(DELETE_RULE, "delete_rule"),
  };
}
