import { type SQL, sql } from "drizzle-orm";
import type { Caller } from "../../../schema/access.ts";
import type { Field, Model, ResolvedRelation } from "../../../schema/model.ts";
import { findVariants, fold, RANKED_FIELDS, readableSearchedFields, splitWords } from "../../search-words.ts";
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

  function contains(relation: ResolvedRelation | undefined, fields: Field[], pattern: string): SQL {
    const texts = fields.map(({ column }) => {
      const shown = shownText(flavour, flavour.formOf(column), sql`${column}`);
      return flavour.name === "postgres" ? sql`${shown} collate "C"` : shown;
    });
    const found = flavour.matches(sql`concat_ws(' ', ${joinSql(texts)})`, pattern);
    return relation ? hasRelated(model, relation, caller, found) : found;
  }
  const groups = [...Map.groupBy(searched, ({ relation }) => relation)];
  const matches = patterns.map((pattern) => {
    const places = groups.map(([relation, group]) =>
      contains(
        relation,
        group.map(({ field }) => field),
        pattern,
      ),
    );
    return sql`(${joinSql(places, " or ")})`;
  });
  // The last field earns no points, since a word that is in no other field must be in that one.
  const ranked = searched.slice(0, RANKED_FIELDS).slice(0, -1);
  const points = patterns
    .slice(0, RANKED_WORDS)
    .flatMap((pattern) =>
      ranked.map(
        ({ relation, field }, rank) =>
          sql`case when ${contains(relation, [field], pattern)} then ${(ranked.length - rank) ** 2} else 0 end`,
      ),
    );
  return { where: joinSql(matches, " and "), score: points[0] && sql`(${joinSql(points, " + ")})` };
}
