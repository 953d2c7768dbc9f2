// The state of a form, apart from how it is drawn.
import {
  buildSelection,
  completeSelection,
  type Relation,
  type Selection,
  toRelationValue,
} from "./choices.ts";
import type { Members, Property, Resource, Schema, Template } from "./hal.ts";
import type { Messages } from "./messages.ts";
import { buildInitialValue, findMemberSchema } from "./values.ts";

export interface ValueField {
  property: Property;
  schema: Schema;
  value: unknown;
  isEdited?: boolean;
  /** Counts the times that the value was set from outside its editor. */
  revision?: number;
}

export interface RelationField {
  property: Property;
  relation: Relation;
  selection: Selection;
}

export type DraftField = ValueField | RelationField;
export type Draft = DraftField[];

const TEXT: Schema = { type: "string" };

const toValue = (field: DraftField): unknown =>
  "relation" in field ? toRelationValue(field.relation, field.selection) : field.value;

export const toValues = (draft: Draft): Members =>
  Object.fromEntries(draft.map((field) => [field.property.name, toValue(field)]));

function buildValueField(property: Property, schema: Schema, record?: Resource): ValueField {
  const stored = property.value ?? (record ? undefined : schema.default);
  return { property, schema, value: buildInitialValue(schema, stored) };
}

/** Starts a field afresh when the values of the others give it a different schema. */
export function followSchemas(draft: Draft, { schema = {} }: Template, record?: Resource): Draft {
  const values = toValues(draft);
  return draft.map((field) => {
    if ("relation" in field) return field;
    const current = findMemberSchema(schema, field.property.name, values) ?? TEXT;
    return current === field.schema ? field : buildValueField(field.property, current, record);
  });
}

/** A template lists relations last. Where a form has both of a pair, the first is moved behind the second. */
const PLACES = [
  ["speakers", "subtitle"],
  ["room", "end_time"],
  ["planned", "room"],
  ["links", "do_not_record"],
];

const arrange = (properties: Property[]): Property[] =>
  PLACES.reduce((arranged, [name, anchor]) => {
    const moved = arranged.filter((property) => property.name === name);
    const others = arranged.filter((property) => property.name !== name);
    const index = others.findIndex((property) => property.name === anchor);
    return index < 0 ? arranged : others.toSpliced(index + 1, 0, ...moved);
  }, properties);

export function buildDraft(template: Template, record?: Resource): Draft {
  const draft = arrange(template.properties).map((property): DraftField => {
    const { name, value, options: relation } = property;
    if (!relation?.link)
      return buildValueField(property, template.schema?.properties?.[name] ?? TEXT, record);
    const embedded = [record?._embedded?.[name] ?? []].flat();
    return { property, relation, selection: buildSelection(relation, value, embedded) };
  });
  return followSchemas(draft, template, record);
}

/** Takes up the names that were typed into pickers and not chosen. */
export const completeDraft = (draft: Draft): Promise<Draft> =>
  Promise.all(
    draft.map(async (field) =>
      "relation" in field
        ? { ...field, selection: await completeSelection(field.relation, field.selection) }
        : field,
    ),
  );

/** A message for each picker that holds a name which was not chosen. */
export function findOpenSearches(draft: Draft): Messages | undefined {
  const open = draft
    .filter((field) => "relation" in field)
    .filter(({ selection }) => selection.search !== "");
  const messages = open.map(({ property, selection }) => [
    property.name,
    { unchosen: `Choose a match for “${selection.search.trim()}”, or clear the search` },
  ]);
  return open.length > 0 ? Object.fromEntries(messages) : undefined;
}

export function findChangedValues(draft: Draft, original: Draft): Members {
  const before = toValues(original);
  const isChanged = ([name, value]: [string, unknown]): boolean =>
    value instanceof File ? value !== before[name] : JSON.stringify(value) !== JSON.stringify(before[name]);
  return Object.fromEntries(Object.entries(toValues(draft)).filter(isChanged));
}

export const findFilledValues = (draft: Draft): Members =>
  Object.fromEntries(Object.entries(toValues(draft)).filter(([, value]) => value !== null));

export const hasEdits = (draft: Draft, original: Draft): boolean =>
  Object.keys(findChangedValues(draft, original)).length > 0 || findOpenSearches(draft) !== undefined;
