import type { Caller } from "../schema/access.ts";
import type { Context, Entry, Fields } from "../schema/context.ts";
import type { StoredFile } from "../schema/file-store.ts";
import { memoizeForCaller } from "../schema/memoize-for-caller.ts";
import { type Field, fileFields, type Model, type ResolvedRelation } from "../schema/model.ts";
import { pathSegment } from "../schema/path-segment.ts";
import { readFilter, rowFilter } from "../schema/rules.ts";
import {
  type Address,
  findAddress,
  isWrittenByDatabase,
  needsLookup,
  parsedParts,
  splitEntry,
} from "../storage/entry.ts";
import { collectionPath, customLinks, recordPath, recordUrl } from "./links.ts";

// HAL is written as text from prepared fragments, which is much faster than building objects to
// stringify. Every `write…` function gives zero or more JSON members, each with a leading comma.

/** Writes a record as HAL, followed by any `extra` members. */
export type HalWriter = (entry: Entry, context: Context, extra?: Fields) => string;

interface FieldPlan extends Pick<Field, "name" | "file"> {
  label: string;
  asNull: string;
}

interface RelationPlan {
  relation: ResolvedRelation;
  label: string;
  asNull: string;
  /** Its label as the first of the embedded relations. */
  firstLabel: string;
  isToOne: boolean;
  /** What comes before the part of its link that varies, and what comes after it. */
  link: [before: string, after: string];
  /** The part of its link that varies, where the foreign key alone does not give it. */
  toPath: ((address: Address) => string) | undefined;
  /** Whether it is written as a member when it is not embedded. */
  isMember: boolean;
  /** Made on first use, since relations can form a circle. */
  writer?: HalWriter;
  /** The to-one embed that was written last. Neighbours in a page often share theirs. */
  last?: { entries: Entry[]; json: string };
}

/** `+` would leave a tree of pieces, which is walked again for every record. `join` copies them into one. */
const fragment = (...pieces: string[]): string => pieces.join("");

const toLabel = (name: string): string => fragment(",", JSON.stringify(name), ":");

const toNull = (name: string): string => fragment(toLabel(name), "null");

/** Closes the link before, and opens the next as far as the start of its URL. */
const nextLink = (rel: string, start: string): string => fragment('"}', toLabel(rel), '{"href":"', start);

function isOffered(relation: ResolvedRelation, caller: Caller): boolean {
  const filter = readFilter(relation, caller);
  if (relation.kind === "belongsTo") return filter !== false;
  return (
    filter === true ||
    (relation.model.parent !== undefined && rowFilter(relation.model, "create", caller) !== false)
  );
}

function writeFields(fields: FieldPlan[], values: Fields): string {
  let json = "";
  for (const { name, file, label, asNull } of fields) {
    const value = values[name];
    if (value === null) json += asNull;
    else if (typeof value === "boolean" || Number.isFinite(value)) json += label + value;
    else if (value !== undefined)
      json +=
        label +
        JSON.stringify(file ? { ...(value as StoredFile), key: undefined, sha256: undefined } : value);
  }
  return json;
}

function writeEmbedded(plan: RelationPlan, write: HalWriter, entries: Entry[], context: Context): string {
  if (plan.last?.entries === entries) return plan.last.json;
  let json = "";
  for (const entry of entries) json += (json && ",") + write(entry, context);
  if (!plan.isToOne) return `[${json}]`;
  plan.last = { entries, json };
  return json;
}

function writeObject(members: Fields): string {
  let json = "";
  for (const [name, value] of Object.entries(members)) json += toLabel(name) + JSON.stringify(value);
  return json;
}

function buildWriter(
  model: Model,
  base: string,
  caller: Caller,
  only: readonly string[] | undefined,
): HalWriter {
  // Only the base needs escaping for JSON, since the segments that follow it are percent-encoded.
  const root = JSON.stringify(base).slice(1, -1);
  const prefix = model.parent || model.resource.singleton ? "" : `${root}${collectionPath(model)}/`;
  const selfLink = fragment(',"_links":{"self":{"href":"', prefix);
  const isWanted = (name: string): boolean =>
    !only || only.includes(name) || model.keys.some((key) => key.name === name);
  const allFields = [...model.fields.values()];
  const toPlan = ({ name, file }: Field): FieldPlan => ({
    name,
    file,
    label: toLabel(name),
    asNull: toNull(name),
  });
  const fields = allFields.filter(({ name }) => isWanted(name)).map(toPlan);
  const unwritten = allFields.filter((field) => !isWrittenByDatabase(field, caller)).map(toPlan);
  const files = fileFields(model).map(({ name, file }) => ({ name, rel: file?.rel ?? name }));
  const relations = [...model.relations.values()]
    .filter((relation) => isOffered(relation, caller))
    .map(planRelation);

  function planRelation(relation: ResolvedRelation): RelationPlan {
    const { name, kind } = relation;
    const isToOne = kind === "belongsTo";
    const isLookedUp = isToOne && needsLookup(relation);
    const isFlat = !relation.model.parent && !relation.model.resource.singleton;
    return {
      relation,
      label: toLabel(name),
      asNull: toNull(name),
      firstLabel: fragment(',"_embedded":{', JSON.stringify(name), ":"),
      isToOne,
      link: isToOne
        ? [nextLink(name, isLookedUp && !isFlat ? root : `${root}${collectionPath(relation.model)}/`), ""]
        : [nextLink(name, prefix), fragment("/", pathSegment(name))],
      toPath: isLookedUp
        ? (address) => (isFlat ? pathSegment(address[0]) : recordPath(relation.model, address))
        : undefined,
      // Apigility's clients expect null for a list that is not embedded.
      isMember: isWanted(name) && (isToOne || (kind === "manyToMany" && model.style === "apigility")),
    };
  }

  function writeLinks(entry: Entry, values: Fields, context: Context): string {
    const custom = model.resource.links ? writeObject(customLinks(model, entry, context)) : "";
    // No URL names a row of a view, or one whose key is null.
    if (model.keys.length === 0 || entry.key === null) return custom && `,"_links":{${custom.slice(1)}}`;
    const self = prefix ? pathSegment(entry.key) : recordUrl(model, entry, root);
    let json = selfLink + self;
    for (const { name, rel } of files) if (values[name]) json += `${nextLink(rel, prefix)}${self}/${rel}`;
    for (const { relation, link, isToOne, toPath } of relations) {
      if (!isToOne) json += link[0] + self + link[1];
      else if (toPath) {
        const address = findAddress(entry, relation);
        if (address) json += link[0] + toPath(address);
      } else if ((values[relation.name] ?? null) !== null)
        json += link[0] + pathSegment(values[relation.name]);
    }
    return custom ? `${json}"}${custom}}` : `${json}"}}`;
  }

  return (entry, context, extra) => {
    const { written, rest } = only ? parsedParts(entry) : splitEntry(entry);
    let json = writeFields(written ? unwritten : fields, rest);
    let embedded = "";
    // A relation is a member or an embed, never both, so that an edit of either can be sent back.
    for (const plan of relations) {
      const { relation, label, isToOne } = plan;
      const entries = Object.hasOwn(entry.related, relation.name) ? entry.related[relation.name] : undefined;
      const member = isToOne ? rest[relation.name] : null;
      if (entries && (!isToOne || entries[0])) {
        plan.writer ??= halWriter(relation.model, base, caller);
        embedded += (embedded ? label : plan.firstLabel) + writeEmbedded(plan, plan.writer, entries, context);
      } else if (plan.isMember && member !== undefined)
        json += member === null ? plan.asNull : label + JSON.stringify(member);
    }
    if (extra) json += writeObject(extra);
    if (embedded) json += `${embedded}}`;
    json += writeLinks(entry, rest, context);
    return `{${written}${written ? json : json.slice(1)}}`;
  };
}

/** `only` narrows a record's members, but never its key. */
export const halWriter = (model: Model, base: string, caller: Caller, only?: readonly string[]): HalWriter =>
  memoizeForCaller(model, caller, only ? `hal ${base} ${JSON.stringify(only)}` : `hal ${base}`, () =>
    buildWriter(model, base, caller, only),
  );
