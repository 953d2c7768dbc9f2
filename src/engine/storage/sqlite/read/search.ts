import { getTableName, type SQL, sql } from "drizzle-orm";
import type { Caller } from "../../../schema/access.ts";
import { type Field, isInAppDatabase, type Model, soleKey } from "../../../schema/model.ts";
import {
  findVariants,
  fold,
  groupByTable,
  rankFields,
  readableSearchedFields,
  type SearchedTable,
  splitWords,
} from "../../search-words.ts";
import { joinBalanced, joinSql, quoteName } from "../../statement.ts";
import { textInAllLanguages } from "../sql/translations.ts";
import { joinColumn, selectJoinValues } from "./conditions.ts";

/** Without an index, ranking by a word takes a lot of SQL, and D1 limits a statement to 100 KB. */
const RANKED_WORDS_IN_A_SCAN = 2;
/** Scripts with no spaces between words, which the index would hold as whole sentences. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}]/u;

/** The FTS5 table of a model that can have one. */
export const searchTableName = (model: Model): string | undefined =>
  isInAppDatabase(model) && model.keys.length === 1 && soleKey(model).type === "integer"
    ? `hallway_search_${getTableName(model.table)}`
    : undefined;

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
const containsAll = (text: SQL, words: string[]): SQL =>
  sql`(select ${joinSql(words.map(contains), " and ")} from (select lower(${text}) as "$text"))`;

/** Whether each word is in some of a table's fields, found without an index. */
function scan(owner: Model, fields: Field[], words: string[]): SQL {
  // Every text and number sorts before the empty blob, so this leaves out nulls and blobs.
  const texts = fields
    .map((field) => textInAllLanguages(owner, field, ({ column }) => column))
    .map((text) => sql`iif(${text} < x'', ${text}, '')`);
  return containsAll(joinBalanced(texts, " || char(10) || "), words);
}

/** Whether a word is in some fields of one table. */
function containsWord(owner: Model, fields: Field[], word: string): SQL {
  const index = searchTableName(owner);
  const isIndexable = !UNSPACED.test(word) && /[\p{L}\p{N}\p{M}]$/u.test(word);
  if (!index || !isIndexable) return scan(owner, fields, [word]);
  const table = sql.identifier(index);
  const columns = `{${fields.map(({ column }) => quoteName(column.name)).join(" ")}} : `;
  return sql`${soleKey(owner).column} in (select rowid from ${table} where ${table} match ${columns} || ${`${quoteName(word)}*`})`;
}

/**
 * Every word must begin a word of some searched field. The score adds up where the words are.
 * It is not BM25, whose counts over the whole index would let hidden rows show in the order.
 */
export function searchSql(model: Model, caller: Caller, text: string): { where: SQL; score: SQL } {
  const searched = readableSearchedFields(model, caller);
  const matchesWord = ({ relation, fields }: SearchedTable, word: string): SQL =>
    relation
      ? sql`${joinColumn(model, relation)} in (${selectJoinValues(relation, caller, containsWord(relation.model, fields, word))})`
      : containsWord(model, fields, word);
  const places = groupByTable(searched);
  const words = splitWords(text);
  const matches = words.map((word) => {
    const found = places.map((place) => matchesWord(place, word));
    return sql`(${found.length > 0 ? joinSql(found, " or ") : sql`0`})`;
  });
  const isIndexed = searchTableName(model) !== undefined;
  const scores = (isIndexed ? words : words.slice(0, RANKED_WORDS_IN_A_SCAN)).map((word) => {
    const points = rankFields(searched).map(
      (place) => sql`iif(${matchesWord(place, word)}, ${sql.raw(String(place.points))}, 0)`,
    );
    return sql`(${joinSql([sql`0 + 0`, ...points], " + ")})`;
  });
  // One scan for all the words names each column once, which keeps a wide table's statement short.
  const [only] = places;
  const scansOneTable = !isIndexed && places.length === 1 && only && !only.relation;
  const where = scansOneTable ? scan(model, only.fields, words) : joinSql(matches, " and ");
  return { where, score: joinSql(scores, " + ") };
}
