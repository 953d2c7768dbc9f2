import { type SQL, type SQLWrapper, sql } from "drizzle-orm";

export const isNumber = (value: SQLWrapper): SQL => sql`typeof(${value}) in ('integer', 'real')`;

/**
 * Any value as ASCII that keeps its storage class and every bit: `n'1.5'` is a number, `t'41'` the
 * bytes of a text and `x'ff'` those of a blob. JSON would round a long integer, lose an infinite real
 * and alter text that is not UTF-8.
 */
export const tagged = (value: SQLWrapper): SQL =>
  sql`(case typeof(${value}) when 'null' then null when 'text' then 't''' || lower(hex(${value}))
    when 'blob' then 'x''' || lower(hex(${value})) else 'n''' || replace(quote(${value}), 'Inf', '9e999') end || '''')`;

export const isTagged = (text: SQLWrapper): SQL => sql`${text} glob '[ntx]''*'''`;

/** The inverse of `tagged`. Text with no tag gives `otherwise`. */
export function untagged(text: SQLWrapper, otherwise: SQLWrapper = text): SQL {
  const body = sql`substr(${text}, 3, length(${text}) - 3)`;
  return sql`case when ${isTagged(text)} then case substr(${text}, 1, 1) when 'n' then cast(${body} as numeric)
    when 't' then cast(unhex(${body}) as text) else unhex(${body}) end else ${otherwise} end`;
}
