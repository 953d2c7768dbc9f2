import type { Model } from "../../engine/schema/model.ts";
import type { Change } from "./changes.ts";

export const VERBS = ["deleted", "created", "changed"] as const;

/** The records of one resource to which an entry did the same thing. `change` is given if there is only one. */
export interface Group {
  verb: (typeof VERBS)[number];
  model: Model;
  count: number;
  change: Change | undefined;
}

const MAX_LABEL = 60;
const MAX_FIELDS = 5;

const listOf = (items: string[]): string =>
  items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items.join();

function shorten(label: string): string {
  const characters = [...label.slice(0, 4 * MAX_LABEL).replace(/\s+/g, " ")];
  return characters.length > MAX_LABEL
    ? `${characters.slice(0, MAX_LABEL - 1).join("")}…`
    : characters.join("");
}

function nameRecords({ model: { name, resource }, count, change }: Group): string {
  if (resource.singleton) return `the ${name}`;
  if (!change) return count === 1 ? `1 ${name}` : `${count} ${resource.plural ?? `${name}s`}`;
  return change.label === null ? `${name} ${change.id}` : `${name} "${shorten(change.label)}"`;
}

function nameFields({ model, change }: Group): string {
  const { before, after } = change ?? {};
  if (!before || !after) return "";
  const differing = Object.keys(after).filter(
    (name) =>
      name !== model.stamps.updated?.name && JSON.stringify(before[name]) !== JSON.stringify(after[name]),
  );
  // What the server works out from a field, such as a talk's end, says less than the field does.
  const given = differing.filter(
    (name) =>
      model.relations.has(name) || model.fields.get(name)?.file || model.resource.input?.entries[name],
  );
  const names = (given.length > 0 ? given : differing).map((name) => name.replaceAll("_", " "));
  const more = names.length > MAX_FIELDS ? [`${names.splice(MAX_FIELDS - 1).length} more`] : [];
  return names.length > 0 ? ` (${listOf([...names, ...more])})` : "";
}

/** A sentence such as `Deleted talk "Keynote" and 3 ratings`, after what an action called its work. */
export function summarise(title: string | null, groups: Group[]): string {
  const clauses = VERBS.flatMap((verb) => {
    const names = groups
      .filter((group) => group.verb === verb)
      .map((group) => nameRecords(group) + nameFields(group));
    return names.length > 0 ? `${verb} ${listOf(names)}` : [];
  });
  const text = clauses.join("; ");
  return title ? `${title}: ${text}` : text.charAt(0).toUpperCase() + text.slice(1);
}
