import type { Caller } from "../declare/access.ts";
import type { Entry, Fields } from "../declare/context.ts";
import type { Field, Link, Model } from "../declare/model.ts";
import type { StoredFile } from "../files/file-store.ts";
import { mayRead, prepared, verdictOn } from "../store/rules.ts";
import { collectionPath, type HalLink, recordUrl, segment } from "./links.ts";

interface Layout {
  fields: Field[];
  links: Link[];
}

const layoutOf = (model: Model, caller: Caller): Layout =>
  prepared(model, caller, "layout", () => ({
    fields: [...model.fields.values()],
    links: [...model.links.values()].filter((link) =>
      link.kind === "belongsTo"
        ? mayRead(link, caller) !== false
        : mayRead(link, caller) === true ||
          (link.model.parent !== undefined && verdictOn(link.model, "create", caller) !== false),
    ),
  }));

/** Gives a function that lays out records in HAL. `only` narrows their members, but never the key. */
export function halRecords(
  model: Model,
  base: string,
  caller: Caller,
  only?: readonly string[],
): (entry: Entry) => Fields {
  const layout = layoutOf(model, caller);
  const wanted = (name: string): boolean => !only || only.includes(name);
  const members = layout.fields.filter((field) => wanted(field.name) || model.keys.includes(field));
  const files = layout.fields.filter(({ file }) => file);
  const nested = new Map<Link, (entry: Entry) => Fields>();
  const embed = (link: Link): ((entry: Entry) => Fields) => {
    if (!nested.has(link)) nested.set(link, halRecords(link.model, base, caller));
    return nested.get(link) as (entry: Entry) => Fields;
  };

  return (entry) => {
    const { fields, related } = entry;
    const record: Fields = {};
    for (const { name, file } of members) {
      const value = fields[name];
      if (value === undefined) continue;
      record[name] = file && value ? { ...(value as StoredFile), key: undefined } : value;
    }
    if (model.keys.length === 0) return record;

    const self = recordUrl(model, entry, base);
    const links: Record<string, HalLink> = { self: { href: self } };
    let embedded: Fields | undefined;
    for (const link of layout.links) {
      const { name } = link;
      const entries = related[name];
      const single = link.kind === "belongsTo";
      const key = single ? fields[name] : undefined;
      if (!single) links[name] = { href: `${self}/${segment(name)}` };
      else if (key !== null && key !== undefined && !link.model.parent)
        links[name] = { href: `${base}${collectionPath(link.model)}/${segment(key)}` };
      // A relation is a member or an embed, never both, so that an edit of either can be sent back.
      if (entries && (!single || entries[0])) {
        embedded ??= {};
        embedded[name] = single ? embed(link)(entries[0] as Entry) : entries.map(embed(link));
      } else if (wanted(name) && (single || (link.kind === "manyToMany" && model.style === "apigility"))) {
        record[name] = single ? key : null;
      }
    }
    for (const { name, file } of files) {
      if (file && fields[name]) links[file.rel] = { href: `${self}/${file.rel}` };
    }
    if (embedded) record._embedded = embedded;
    record._links = links;
    return record;
  };
}

export const halRecord = (model: Model, entry: Entry, base: string, caller: Caller): Fields =>
  halRecords(model, base, caller)(entry);
