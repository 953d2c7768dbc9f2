import type { Caller } from "../schema/access.ts";
import type { Entry, Fields } from "../schema/context.ts";
import type { StoredFile } from "../schema/file-store.ts";
import { memoizeForCaller } from "../schema/memoize-for-caller.ts";
import type { Model, ResolvedRelation } from "../schema/model.ts";
import { readFilter, rowFilter } from "../schema/rules.ts";
import { addressOf, membersOf, needsLookup, partsOf } from "../storage/entry.ts";
import { viewOf } from "../storage/index.ts";
import { collectionPath, pathSegment, recordPath, recordUrl } from "./links.ts";

/** Writes a record as HAL, with `more` members if they are given. */
export type HalWriter = (entry: Entry, more?: Fields) => string;

function isOffered(link: ResolvedRelation, caller: Caller): boolean {
  if (link.kind === "belongsTo") return readFilter(link, caller) !== false;
  return (
    readFilter(link, caller) === true ||
    (link.model.parent !== undefined && rowFilter(link.model, "create", caller) !== false)
  );
}

/** Text as it stands between JSON's quotation marks. A path's segments are percent-encoded, and need none of this. */
const inString = (text: string): string => JSON.stringify(text).slice(1, -1);
const label = (name: string): string => `,${JSON.stringify(name)}:`;

function build(model: Model, base: string, caller: Caller, only: readonly string[] | undefined): HalWriter {
  const root = inString(base);
  const wanted = (name: string): boolean =>
    !only || only.includes(name) || model.keys.some((key) => key.name === name);
  const prefix = model.parent || model.resource.singleton ? undefined : `${root}${collectionPath(model)}/`;
  const fields = [...model.fields.values()].map(({ name, file }) => ({
    name,
    file,
    key: label(name),
    empty: `${label(name)}null`,
    wanted: wanted(name),
  }));
  const links = [...model.relations.values()]
    .filter((link) => isOffered(link, caller))
    .map((link) => {
      const single = link.kind === "belongsTo";
      const path = single ? `${root}${collectionPath(link.model)}/` : `/${pathSegment(link.name)}`;
      const key = label(link.name);
      // Apigility's clients expect null for a list that is not embedded.
      const member =
        wanted(link.name) && (single || (link.kind === "manyToMany" && model.style === "apigility"));
      return {
        name: link.name,
        target: link.model,
        key,
        empty: `${key}null`,
        opening: `${key}{"href":"`,
        closing: `${path}"}`,
        single,
        path,
        lookedUp: single && needsLookup(link),
        member,
        write: undefined as HalWriter | undefined,
      };
    });
  const unwritten = fields.filter(({ name }) => !viewOf(model, caller).written.includes(name));

  return (entry, more) => {
    const { written, rest } = only ? membersOf(entry) : partsOf(entry);
    // SQLite allows a null in most primary keys. No URL names such a row.
    const hasUrl = model.keys.length > 0 && entry.key !== null;
    const self = prefix ? prefix + pathSegment(entry.key) : recordUrl(model, entry, root);
    // Each part starts with a comma.
    let [members, embedded, hrefs] = ["", "", ""];
    for (const { name, file, key, empty, wanted } of written ? unwritten : fields) {
      const value = rest[name];
      if (file && value) hrefs += `${label(file.rel)}{"href":"${self}/${file.rel}"}`;
      if (!wanted || value === undefined) continue;
      members +=
        value === null
          ? empty
          : key +
            JSON.stringify(file ? { ...(value as StoredFile), key: undefined, sha256: undefined } : value);
    }
    for (const link of links) {
      const { name, key, single, path } = link;
      const entries = Object.hasOwn(entry.related, name) ? entry.related[name] : undefined;
      const pointer = single ? rest[name] : null;
      if (!single) hrefs += link.opening + self + link.closing;
      else if (link.lookedUp) {
        const address = addressOf(entry, link);
        if (address) hrefs += `${link.opening}${root}${recordPath(link.target, address)}"}`;
      } else if (pointer !== null && pointer !== undefined)
        hrefs += `${link.opening}${path}${pathSegment(pointer)}"}`;
      // A relation is a member or an embed, never both, so that an edit of either can be sent back.
      if (entries && (!single || entries[0])) {
        link.write ??= halWriter(link.target, base, caller);
        let items = "";
        for (const each of entries) items += (items && ",") + link.write(each);
        embedded += single ? key + items : `${key}[${items}]`;
      } else if (link.member && pointer !== undefined) {
        members += pointer === null ? link.empty : key + JSON.stringify(pointer);
      }
    }
    if (more)
      for (const [name, value] of Object.entries(more)) members += label(name) + JSON.stringify(value);
    if (embedded) members += `,"_embedded":{${embedded.slice(1)}}`;
    if (hasUrl) members += `,"_links":{"self":{"href":"${self}"}${hrefs}}`;
    return `{${written}${written ? members : members.slice(1)}}`;
  };
}

/** `only` narrows a record's members, but never its key. */
export const halWriter = (model: Model, base: string, caller: Caller, only?: readonly string[]): HalWriter =>
  memoizeForCaller(model, caller, only ? `hal ${base} ${JSON.stringify(only)}` : `hal ${base}`, () =>
    build(model, base, caller, only),
  );
