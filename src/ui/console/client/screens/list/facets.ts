// The filters that a list offers: one for each member that has only a few values.
import { read } from "../../api.ts";
import { listItems, withQuery } from "../../hal.ts";
import { formatDay, formatName, formatValue } from "../../labels.ts";
import { findRecordsWith } from "./columns.ts";
import { isMinor, isShort, listValues, type Survey } from "./survey.ts";

export interface Facet {
  name: string;
  /** Each value as the query takes it, and its label. */
  options: [string, string][];
  /** Whether a record may have no value. */
  isOptional: boolean;
  /** Whether there may be values beyond the options, which must then be typed. */
  isOpen: boolean;
}

const MAX_OPTIONS = 200;
/** These come first, in this order, and are offered even while no two records share a value. */
const LEADING = ["status", "day", "track", "room", "type"];

const rank = (name: string): number => (LEADING.includes(name) ? LEADING.indexOf(name) : LEADING.length);
const { compare } = new Intl.Collator(undefined, { numeric: true });

async function loadRelationFacet({ members }: Survey, name: string): Promise<Facet | undefined> {
  const { link, maxItems, valueField = "", promptField = "" } = members.get(name)?.property.options ?? {};
  if (!link || maxItems !== 1) return;
  const query = { page_size: String(MAX_OPTIONS), fields: [...new Set([valueField, promptField])].join() };
  const page = await read(withQuery(link.href, query)).catch(() => undefined);
  if (!page || page._links?.next) return;
  const options = listItems(page)
    .map((record): [string, string] => [
      String(record[valueField]),
      formatValue(record[promptField] ?? record[valueField]),
    ])
    .sort(([, a], [, b]) => compare(a, b));
  return options.length > 0 ? { name, options, isOptional: true, isOpen: false } : undefined;
}

function findValueFacet(survey: Survey, name: string): Facet | undefined {
  const { schema = {}, property } = survey.members.get(name) ?? {};
  const records = findRecordsWith(survey, name);
  const values = listValues(records, name);
  const facet = { name, isOptional: values.length < records.length, isOpen: false };
  const choices = schema.enum?.filter((choice) => choice !== null).map(String);
  if (choices) return { ...facet, options: choices.map((choice) => [choice, formatName(choice)]) };
  if (values.length > 0 && values.every((value) => typeof value === "boolean"))
    return {
      ...facet,
      options: [
        ["true", "Yes"],
        ["false", "No"],
      ],
    };
  const isText = values.every((value) => typeof value === "string" && isShort(value));
  if (!isText || name === survey.label || isMinor(name) || property?.type === "time") return;
  const distinct = [...new Set(values as string[])].filter(Boolean).sort(compare);
  const repeats = distinct.length > 1 && distinct.length * 2 <= values.length;
  if (distinct.length === 0 || !(LEADING.includes(name) || (repeats && distinct.length <= MAX_OPTIONS)))
    return;
  return {
    ...facet,
    options: distinct.map((value) => [value, formatDay(value)]),
    isOpen: !survey.isComplete,
  };
}

export async function loadFacets(survey: Survey): Promise<Facet[]> {
  const names = survey.parameters.filter((name) => survey.sample.some((item) => name in item));
  const facets = await Promise.all(
    names
      .sort((a, b) => rank(a) - rank(b))
      .map((name) => (survey.relations.includes(name) ? loadRelationFacet : findValueFacet)(survey, name)),
  );
  return facets.filter((facet) => facet !== undefined);
}
