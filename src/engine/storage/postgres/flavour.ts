import { sql } from "drizzle-orm";
import { memoizeForms } from "../server/column-form.ts";
import { ServerError } from "../server/connection.ts";
import type { Flavour } from "../server/flavour.ts";
import { joinSql, quoteName } from "../statement.ts";
import { asText, buildForm } from "./forms.ts";

/** A pattern in ASCII can be sent to a database of any encoding. */
const escapeNonAscii = (pattern: string): string =>
  pattern.replace(/[^ -~]/gu, (letter) => `\\U${letter.codePointAt(0)?.toString(16).padStart(8, "0")}`);

/** Data exceptions, a domain's check, a `tsquery`'s syntax, a missing operator, and a row type. */
const BAD_VALUE = /^(22...|23514|42601|42883|0A000)$/;

export const postgresFlavour: Flavour = {
  name: "postgres",
  quoteName,
  marker: (index) => `$${index + 1}`,
  formOf: memoizeForms(buildForm),
  sortsNullsLast: true,
  seeksByRow: true,
  sortsIncrementally: true,
  asText,
  jsonList: (texts) => sql`to_json(array[${joinSql(texts)}]::text[])::text`,
  asNumber: (numeral) => sql`${numeral}::text::numeric`,
  // A nondeterministic collation allows no patterns, so these name another.
  like: (text, pattern) => sql`${text} collate "default" ilike ${pattern} escape '!'`,
  matches: (text, pattern) => sql`${text} collate "C" ~ ${escapeNonAscii(pattern)}`,
  explain: (query) => sql`explain ${query}`,
  readEstimate: ([top]) => Number(/ rows=(\d+)/.exec(String(top?.["QUERY PLAN"]))?.[1] ?? 0),
  isBadValue: (error) => error instanceof ServerError && BAD_VALUE.test(error.sqlState ?? ""),
};
