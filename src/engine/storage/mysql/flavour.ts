import { type SQL, sql } from "drizzle-orm";
import { memoizeForms } from "../server/column-form.ts";
import { ServerError } from "../server/connection.ts";
import type { Flavour } from "../server/flavour.ts";
import { joinSql } from "../statement.ts";
import { asText, buildForm } from "./forms.ts";

const unicode = (text: SQL | string): SQL => sql`convert(${text} using utf8mb4)`;

/** Text that the column's character set lacks, and values that are not of the column's type. */
const BAD_VALUE = new Set([1267, 1270, 1271, 1292, 1300, 1366, 1525, 3854, 3988]);

export const mysqlFlavour: Flavour = {
  name: "mysql",
  quoteName: (name) => `\`${name.replaceAll("`", "``")}\``,
  marker: () => "?",
  formOf: memoizeForms(buildForm),
  sortsNullsLast: false,
  seeksByRow: false,
  sortsIncrementally: false,
  asText,
  jsonList: (texts) => asText(sql`json_array(${joinSql(texts)})`),
  asNumber(numeral) {
    if (Math.abs(Number(numeral)) < 1e35) return sql`cast(${numeral} as decimal(65, 30))`;
    const finite = Math.max(-Number.MAX_VALUE, Math.min(Number(numeral), Number.MAX_VALUE));
    return sql`cast(${String(finite)} as double)`;
  },
  like: (text, pattern) =>
    sql`lower(${unicode(text)}) collate utf8mb4_bin like lower(${unicode(pattern)}) escape '!'`,
  matches: (text, pattern) => sql`${unicode(text)} collate utf8mb4_bin regexp ${pattern}`,
  explain: (query) => sql`explain ${query}`,
  readEstimate: (steps) => Math.max(0, ...steps.map((step) => Number(step.rows ?? 0))),
  isBadValue: (error) => error instanceof ServerError && BAD_VALUE.has(error.errno ?? 0),
};
