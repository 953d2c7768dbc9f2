import type { Caller } from "../schema/access.ts";
import type { Field, Model, ResolvedRelation } from "../schema/model.ts";
import { readFilter } from "../schema/rules.ts";

const MAX_WORDS = 12;
/** Fields after these are searched too, but weigh the same as the last of them. */
const RANKED_FIELDS = 8;

interface SearchedField {
  relation: ResolvedRelation | undefined;
  owner: Model;
  field: Field;
}

export function searchedFields(model: Model): SearchedField[] {
  return (model.resource.search ?? []).map((path) => {
    const [head = "", tail = head] = model.columns.has(path) ? [path] : path.split(".");
    const relation = model.columns.has(path) ? undefined : model.relations.get(head);
    const owner = relation?.model ?? model;
    const field = owner.columns.get(tail);
    if (!field) throw new Error(`The resource "${model.name}" cannot search "${path}"`);
    return { relation, owner, field };
  });
}

export const readableSearchedFields = (model: Model, caller: Caller): SearchedField[] =>
  searchedFields(model).filter(
    ({ relation, field }) =>
      readFilter(field, caller) === true && (!relation || readFilter(relation, caller) === true),
  );

/** Some searched fields of one table: the model's own, or that of a relation. */
export interface SearchedTable {
  relation: ResolvedRelation | undefined;
  fields: Field[];
}

export const groupByTable = (searched: SearchedField[]): SearchedTable[] =>
  [...Map.groupBy(searched, ({ relation }) => relation)].map(([relation, group]) => ({
    relation,
    fields: group.map(({ field }) => field),
  }));

/** What a word earns in each field. The last earns nothing, since a word that is in no other field must be there. */
export function rankFields(searched: SearchedField[]): (SearchedTable & { points: number })[] {
  const ranked = searched.slice(0, RANKED_FIELDS).slice(0, -1);
  return ranked.map(({ relation, field }, rank) => ({
    relation,
    fields: [field],
    points: (ranked.length - rank) ** 2,
  }));
}

export function splitWords(text: string): string[] {
  const clean = text.normalize("NFC").replace(/\p{Cc}/gu, " ");
  const words = clean.match(/[\p{L}\p{N}][\p{L}\p{N}\p{M}]*(\+\+|#)?/gu) ?? [clean.trim() || text];
  return [...new Set(words)].slice(0, MAX_WORDS);
}

/** Letters that Unicode does not split into a base and an accent. */
const BASE_LETTERS: Record<string, string> = { ø: "o", ł: "l", đ: "d", ħ: "h", ı: "i", ς: "σ" };

/** Text in lower case and without accents. */
export const fold = (text: string): string =>
  text
    .toLowerCase()
    .normalize("NFD")
    .replace(/[\u0300-\u036f]/g, "")
    .replace(/[øłđħıς]/g, (letter) => BASE_LETTERS[letter] as string)
    .normalize("NFC");

let alphabets: Map<string, string[]> | undefined;

/** The characters outside ASCII that fold to a letter. Latin, Greek and Cyrillic all end before U+2000. */
export function findVariants(letter: string): string[] {
  alphabets ??= Map.groupBy(
    Array.from({ length: 0x2000 - 0xc0 }, (_, index) => String.fromCharCode(0xc0 + index)),
    fold,
  );
  const variants = alphabets.get(letter) ?? [letter.toUpperCase()];
  return variants.filter((variant) => variant !== letter && variant >= "\u00c0" && fold(variant) === letter);
}
