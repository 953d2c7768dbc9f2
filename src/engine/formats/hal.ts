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

// HAL is written as text from prepared fragments, which is much faster than building objects to stringify.
// A whole reply's pieces go into one list, which is joined once. Every member has a leading comma.

/** Adds a record as HAL to `out`, followed by any `extra` members. */
type Writer = (out: string[], entry: Entry, context: Context, extra?: Fields) => void;

type Only = readonly string[] | undefined;

interface FieldPlan extends Pick<Field, "name" | "file"> {
  label: string;
  asNull: string;
}

interface RelationPlan {
  relation: ResolvedRelation;
  label: string;
  asNull: string;
  /** What opens it as the first of the embedded relations, and as a later one. */
  opening: { first: string; later: string };
  isToOne: boolean;
  /** What comes before the part of its link that varies, and what comes after it. */
  link: [before: string, after: string];
  /** The part of its link that varies, where the foreign key alone does not give it. */
  toPath: ((address: Address) => string) | undefined;
  /** Whether it is written as a member when it is not embedded. */
  isMember: boolean;
  /** Made on first use, since relations can form a circle. */
  writer?: Writer;
  /** The to-one embed that was written last. Neighbours in a page often share theirs. */
  last?: { entries: Entry[]; json: string };
}

/** `+` would leave a tree of pieces, which is slower to copy from. */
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

function writeFields(out: string[], fields: FieldPlan[], values: Fields): void {
  for (const { name, file, label, asNull } of fields) {
    const value = values[name];
    if (value === null) out.push(asNull);
    else if (typeof value === "boolean" || Number.isFinite(value)) out.push(label, String(value));
    else if (value !== undefined)
      out.push(
        label,
        JSON.stringify(file ? { ...(value as StoredFile), key: undefined, sha256: undefined } : value),
      );
  }
}

function writeList(
  out: string[],
  write: Writer,
  entries: Entry[],
  context: Context,
  extras?: Fields[],
): void {
  for (let index = 0; index < entries.length; index++) {
    if (index > 0) out.push(",");
    write(out, entries[index] as Entry, context, extras?.[index]);
  }
  out.push("]");
}

function toText(write: Writer, entry: Entry, context: Context, extra?: Fields): string {
  const out: string[] = [];
  write(out, entry, context, extra);
  return out.join("");
}

function findEmbedded({ related }: Entry, { relation, isToOne }: RelationPlan): Entry[] | undefined {
  const entries = related[relation.name];
  // A plain object inherits names such as `constructor`, but no list.
  return Array.isArray(entries) && (!isToOne || entries[0]) ? entries : undefined;
}

function writeObject(members: Fields): string {
  let json = "";
  for (const [name, value] of Object.entries(members)) json += toLabel(name) + JSON.stringify(value);
  return json;
}

function buildWriter(model: Model, base: string, caller: Caller, only: Only): Writer {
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
    const opening = fragment(toLabel(name), isToOne ? "" : "[");
    const isLookedUp = isToOne && needsLookup(relation);
    const isFlat = !relation.model.parent && !relation.model.resource.singleton;
    return {
      relation,
      label: toLabel(name),
      asNull: toNull(name),
      opening: { first: fragment(',"_embedded":{', opening.slice(1)), later: opening },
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

  function writeEmbeds(out: string[], entry: Entry, context: Context): void {
    const start = out.length;
    for (const plan of relations) {
      const entries = findEmbedded(entry, plan);
      if (!entries) continue;
      plan.writer ??= writerFor(plan.relation.model, base, caller);
      out.push(out.length === start ? plan.opening.first : plan.opening.later);
      if (!plan.isToOne) writeList(out, plan.writer, entries, context);
      else {
        if (plan.last?.entries !== entries)
          plan.last = { entries, json: toText(plan.writer, entries[0] as Entry, context) };
        out.push(plan.last.json);
      }
    }
    out.push("}");
  }

  /** The links come last, so this closes the record too. */
  function writeLinks(out: string[], entry: Entry, values: Fields, context: Context): void {
    const custom = model.resource.links ? writeObject(customLinks(model, entry, context)) : "";
    // No URL names a row of a view, or one whose key is null.
    if (model.keys.length === 0 || entry.key === null) {
      out.push(custom ? `,"_links":{${custom.slice(1)}}}` : "}");
      return;
    }
    const self = prefix ? pathSegment(entry.key) : recordUrl(model, entry, root);
    out.push(selfLink, self);
    for (const { name, rel } of files) if (values[name]) out.push(nextLink(rel, prefix), self, "/", rel);
    for (const { relation, link, isToOne, toPath } of relations) {
      if (!isToOne) out.push(link[0], self, link[1]);
      else if (toPath) {
        const address = findAddress(entry, relation);
        if (address) out.push(link[0], toPath(address));
      } else if ((values[relation.name] ?? null) !== null)
        out.push(link[0], pathSegment(values[relation.name]));
    }
    out.push(custom ? `"}${custom}}}` : '"}}}');
  }

  return (out, entry, context, extra) => {
    const { written, rest } = only ? parsedParts(entry) : splitEntry(entry);
    const start = out.push("{", written);
    writeFields(out, written ? unwritten : fields, rest);
    let hasEmbeds = false;
    // A relation is a member or an embed, never both, so that an edit of either can be sent back.
    for (const plan of relations) {
      const member = plan.isToOne ? rest[plan.relation.name] : null;
      if (findEmbedded(entry, plan)) hasEmbeds = true;
      else if (!plan.isMember || member === undefined) continue;
      else if (member === null) out.push(plan.asNull);
      else out.push(plan.label, JSON.stringify(member));
    }
    const more = extra && writeObject(extra);
    if (more) out.push(more);
    if (hasEmbeds) writeEmbeds(out, entry, context);
    writeLinks(out, entry, rest, context);
    if (!written) out[start] = (out[start] as string).replace(/^,/, "");
  };
}

/** `only` narrows a record's members, but never its key. */
const writerFor = (model: Model, base: string, caller: Caller, only?: Only): Writer =>
  memoizeForCaller(model, caller, only ? `hal ${base} ${JSON.stringify(only)}` : `hal ${base}`, () =>
    buildWriter(model, base, caller, only),
  );

/** A record as HAL, followed by any `extra` members. */
export const halRecord = (
  context: Context,
  model: Model,
  entry: Entry,
  only?: Only,
  extra?: Fields,
): string => toText(writerFor(model, context.base, context.caller, only), entry, context, extra);

/** Some records as a JSON list between two texts, which saves copying the list again to enclose it. */
export function halList(
  context: Context,
  model: Model,
  { entries, only, revealed }: { entries: Entry[]; only: Only; revealed?: Fields[] | undefined },
  before = "",
  after = "",
): string {
  const out = [before, "["];
  writeList(out, writerFor(model, context.base, context.caller, only), entries, context, revealed);
  out.push(after);
  return out.join("");
}
