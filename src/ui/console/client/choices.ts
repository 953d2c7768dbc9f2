// The records that a relation can point to, as the picker offers them.
import { read } from "./api.ts";
import { listItems, type Property, type Resource, withQuery } from "./hal.ts";

export type Relation = NonNullable<Property["options"]>;

export interface Choice {
  /** A record's key, or the members of a record to create. */
  value: unknown;
  label: string;
  isNew?: boolean;
}

/** The state of a picker: what was chosen, and what was typed but not chosen yet. */
export interface Selection {
  chosen: Choice[];
  search: string;
}

const MAX_OFFERS = 8;

const isSingle = (relation: Relation): boolean => relation.maxItems === 1;
const isNamed = ({ label }: Choice, text: string): boolean => label.toLowerCase() === text.toLowerCase();

const toChoice = ({ valueField, promptField }: Relation, record: Resource): Choice => ({
  value: record[valueField],
  label: String(record[promptField] ?? record[valueField]),
});

/** The labels come from the `embedded` records, since a template holds only keys. */
export function buildSelection(relation: Relation, stored: unknown, embedded: Resource[]): Selection {
  const { valueField, selectedValues = stored === undefined ? [] : [stored] } = relation;
  const findRecord = (key: unknown): Resource =>
    embedded.find((record) => String(record[valueField]) === String(key)) ?? { [valueField]: key };
  return { chosen: selectedValues.map((key) => toChoice(relation, findRecord(key))), search: "" };
}

export const addChoice = (relation: Relation, chosen: Choice[], choice: Choice): Choice[] =>
  isSingle(relation) ? [choice] : [...chosen, choice];

/** The records that match the search and are not chosen yet, an exact match first and a new record last. */
export async function findOffers(relation: Relation, { chosen, search }: Selection): Promise<Choice[]> {
  const { link, promptField } = relation;
  const text = search.trim();
  const readPage = (filter: Record<string, string>): Promise<Resource> =>
    read(withQuery(link?.href ?? "", { page_size: String(MAX_OFFERS), ...filter }));
  // A collection that has no search refuses `q`.
  const page = await readPage({ q: text }).catch(() => readPage({ [`${promptField}[like]`]: `%${text}%` }));
  const offers = listItems(page)
    .map((record) => toChoice(relation, record))
    .filter((offer) => !chosen.some(({ value }) => value === offer.value))
    .sort((a, b) => Number(isNamed(b, text)) - Number(isNamed(a, text)));
  const mayCreate = text !== "" && !isSingle(relation) && page._templates?.default;
  return mayCreate ? [...offers, { value: { [promptField]: text }, label: text, isNew: true }] : offers;
}

/** Chooses what was typed, if it can only mean one record. Otherwise the selection keeps its search. */
export async function completeSelection(relation: Relation, selection: Selection): Promise<Selection> {
  const { chosen } = selection;
  const text = selection.search.trim();
  if (text === "" || chosen.some((choice) => isNamed(choice, text))) return { chosen, search: "" };
  const offers = await findOffers(relation, selection);
  const existing = offers.filter(({ isNew }) => !isNew);
  const [match, rival] = existing.length > 0 ? existing.filter((offer) => isNamed(offer, text)) : offers;
  return match && !rival ? { chosen: addChoice(relation, chosen, match), search: "" } : selection;
}

/** What a selection is sent as. */
export const toRelationValue = (relation: Relation, { chosen }: Selection): unknown =>
  isSingle(relation) ? (chosen[0]?.value ?? null) : chosen.map(({ value }) => value);
