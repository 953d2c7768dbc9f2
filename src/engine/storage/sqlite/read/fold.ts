import { type SQL, sql } from "drizzle-orm";
import { findVariants, fold } from "../../search-words.ts";
import { joinSql } from "../../statement.ts";

/** The common accents, as they stand after a letter in decomposed text. */
const ACCENTS = [
  ..."\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u031b\u0323\u0327\u0328",
];

/**
 * Whether `"$text"` contains a word, whatever the case and accents. SQLite's `lower` knows only ASCII,
 * so the other forms of the word's letters are replaced one by one. They are taken in the order of
 * their code points, and the loop ends once the text has none of those that remain.
 */
function contains(word: string): SQL {
  const wanted = fold(word) || word;
  const variants = [...new Set(wanted)].flatMap(findVariants);
  if (variants.length === 0) return sql`instr("$text", ${wanted}) > 0`;
  const forms = [...variants, ...ACCENTS].sort();
  const from = forms.join("");
  const to = forms.map((form) => fold(form) || " ").join("");
  const hasFormsLeft = (folded: SQL, step: SQL): SQL =>
    sql`${folded} glob '*[' || substr(${from}, ${step}, 1) || ${`-${forms.at(-1)}]*`}`;
  return sql`(instr("$text", ${wanted}) > 0 or (${hasFormsLeft(sql`"$text"`, sql`1`)} and exists (
    with recursive "$fold" (step, folded) as (select 1, "$text" union all
      select step + 1, replace(folded, substr(${from}, step, 1), trim(substr(${to}, step, 1))) from "$fold"
      where step <= length(${from}) and ${hasFormsLeft(sql`folded`, sql`step`)})
    select 1 from "$fold" where instr(folded, ${wanted}))))`;
}

/** Whether a text contains each of the words. */
export const containsAll = (text: SQL, words: string[]): SQL =>
  sql`(select ${joinSql(words.map(contains), " and ")} from (select lower(${text}) as "$text"))`;
