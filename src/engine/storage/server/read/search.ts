import { type SQL, sql } from "drizzle-orm";
import type { Caller } from "../../../schema/access.ts";
import type { Model } from "../../../schema/model.ts";
import {
  findVariants,
  fold,
  groupByTable,
  rankFields,
  readableSearchedFields,
  type SearchedTable,
  splitWords,
} from "../../search-words.ts";
import { joinSql } from "../../statement.ts";
import type { Flavour } from "../flavour.ts";
import { hasRelated, shownText } from "./conditions.ts";

/** Each ranked word is looked for again in each field, so only the first few are. */
const RANKED_WORDS = 2;

function letterPattern(letter: string): string {
  if (/^[ -~]$/.test(letter) && !/[a-z]/.test(letter)) return /[\d ]/.test(letter) ? letter : `\\${letter}`;
  const capital = /[a-z]/.test(letter) ? letter.toUpperCase() : "";
  return `[${letter}${capital}${findVariants(letter).join("")}]`;
}

/** A regular expression for a word in any case and with any accents. It needs no extension or collation. */
const wordPattern = (word: string): string =>
  [...(fold(word) || word)].map(letterPattern).join("[\u0300-\u036f]*");

/** Every word must be in some searched field. The score adds up where the words are. */
export function searchSql(
  flavour: Flavour,
  model: Model,
  caller: Caller,
  text: string,
): { where: SQL; score: SQL | undefined } {
  const searched = readableSearchedFields(model, caller).filter(({ field }) => field.type !== "blob");
  const patterns = splitWords(text).map(wordPattern);
  if (searched.length === 0) return { where: sql`false`, score: undefined };

  function contains({ relation, fields }: SearchedTable, pattern: string): SQL {
    const texts = fields.map(({ column }) => {
      const shown = shownText(flavour, flavour.formOf(column), sql`${column}`);
      return flavour.name === "postgres" ? sql`${shown} collate "C"` : shown;
    });
    const found = flavour.matches(sql`concat_ws(' ', ${joinSql(texts)})`, pattern);
    return relation ? hasRelated(model, relation, caller, found) : found;
  }
  const matches = patterns.map((pattern) => {
    const found = groupByTable(searched).map((place) => contains(place, pattern));
    return sql`(${joinSql(found, " or ")})`;
  });
  const score = (pattern: string): SQL[] =>
    rankFields(searched).map(
      (place) => sql`case when ${contains(place, pattern)} then ${place.points} else 0 end`,
    );
  const points = patterns.slice(0, RANKED_WORDS).flatMap(score);
  return { where: joinSql(matches, " and "), score: points[0] && sql`(${joinSql(points, " + ")})` };
}
