import { getTableName, type SQL, sql } from "drizzle-orm";
import type { Caller } from "../../../schema/access.ts";
import {
  type Field,
  isInAppDatabase,
  type Model,
  type ResolvedRelation,
  soleKey,
} from "../../../schema/model.ts";
import { RANKED_FIELDS, readableSearchedFields, splitWords } from "../../search-words.ts";
import { joinSql, quoteName } from "../../statement.ts";
import { joinBalanced } from "../sql/balanced.ts";
import { joinColumn, selectJoinValues } from "./conditions.ts";
import { containsAll } from "./fold.ts";

/** Without an index, ranking by a word takes a lot of SQL, and D1 limits a statement to 100 KB. */
const RANKED_WORDS_IN_A_SCAN = 2;
/** Scripts with no spaces between words, which the index would hold as whole sentences. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}]/u;

/** The FTS5 table of a model that can have one. */
export const searchTableName = (model: Model): string | undefined =>
  isInAppDatabase(model) && model.keys.length === 1 && soleKey(model).type === "integer"
    ? `hallway_search_${getTableName(model.table)}`
    : undefined;

/** Whether each word is in some of a table's fields, found without an index. */
function scan(fields: Field[], words: string[]): SQL {
  // Every text and number sorts before the empty blob, so this leaves out nulls and blobs.
  const texts = fields.map(({ column }) => sql`iif(${column} < x'', ${column}, '')`);
  return containsAll(joinBalanced(texts, " || char(10) || "), words);
}

/** Whether a word is in some fields of one table. */
function containsWord(owner: Model, fields: Field[], word: string): SQL {
  const index = searchTableName(owner);
  const isIndexable = !UNSPACED.test(word) && /[\p{L}\p{N}\p{M}]$/u.test(word);
  if (!index || !isIndexable) return scan(fields, [word]);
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
  const matchesWord = (relation: ResolvedRelation | undefined, fields: Field[], word: string): SQL =>
    relation
      ? sql`${joinColumn(model, relation)} in (${selectJoinValues(relation, caller, containsWord(relation.model, fields, word))})`
      : containsWord(model, fields, word);
  const groups = [...Map.groupBy(searched, ({ relation }) => relation)];
  const words = splitWords(text);
  const matches = words.map((word) => {
    const places = groups.map(([relation, group]) =>
      matchesWord(
        relation,
        group.map(({ field }) => field),
        word,
      ),
    );
    return sql`(${places.length > 0 ? joinSql(places, " or ") : sql`0`})`;
  });
  // The last field earns no points, since a word that is in no other field must be in that one.
  const ranked = searched.slice(0, RANKED_FIELDS);
  const scores = (searchTableName(model) ? words : words.slice(0, RANKED_WORDS_IN_A_SCAN)).map((word) => {
    const points = ranked
      .slice(0, -1)
      .map(
        ({ relation, field }, rank) =>
          sql`iif(${matchesWord(relation, [field], word)}, ${sql.raw(String((ranked.length - 1 - rank) ** 2))}, 0)`,
      );
    return sql`(${joinSql([sql`0 + 0`, ...points], " + ")})`;
  });
  // One scan for all the words names each column once, which keeps a wide table's statement short.
  const scansOneTable =
    !searchTableName(model) && searched.length > 0 && searched.every(({ relation }) => !relation);
  const fields = searched.map(({ field }) => field);
  return {
    where: scansOneTable ? scan(fields, words) : joinSql(matches, " and "),
    score: joinSql(scores, " + "),
  };
}
