import { getTableColumns } from "drizzle-orm";
import type { ObjectInput, Resource } from "./resource.ts";
import { getMember, mapValues, pickMembers } from "./valibot.ts";

/** Whether a resource or a field exists in a version. */
export const existsIn = (version: number, part: { onlyIn?: readonly number[] } | undefined): boolean =>
  part?.onlyIn?.includes(version) ?? true;

/** The members that a version lacks: those limited to others, and the relations to a resource that is. */
function findAbsent(resource: Resource, version: number, absentResources: Set<string>): Set<string> {
  const { fields = {}, relations = {} } = resource;
  return new Set([
    ...Object.keys(fields).filter((name) => !existsIn(version, fields[name])),
    ...Object.keys(relations).filter((name) => absentResources.has(relations[name]?.target ?? "")),
  ]);
}

/** A declaration without some members. Their columns stay, hidden, so that no write disturbs them. */
function without(resource: Resource, absent: Set<string>): Resource {
  const { table, relations = {}, input, inputFor, depends, hidden = [], search, embed } = resource;
  const isPresent = (name: string): boolean => !absent.has(name);
  const present = <T>(members: Record<string, T> = {}): Record<string, T> => pickMembers(members, isPresent);
  const narrow = (schema: ObjectInput): ObjectInput => ({ ...schema, entries: present(schema.entries) });
  const pointers = [...absent].flatMap((name) => {
    const relation = getMember(relations, name);
    return relation?.kind === "belongsTo" ? relation.column : [];
  });
  const columns = Object.entries(getTableColumns(table)).filter(
    ([name, column]) =>
      absent.has(name) || (pointers.includes(column) && !column.primary && !getMember(input?.entries, name)),
  );
  return {
    ...resource,
    ...(input && { input: narrow(input) }),
    ...(inputFor && { inputFor: mapValues(inputFor, narrow) }),
    ...(depends && { depends: mapValues(present(depends), (cases) => mapValues(cases, present)) }),
    relations: present(relations),
    fields: present(resource.fields),
    hidden: [...hidden.filter(isPresent), ...columns.map(([name]) => name)],
    embed: embed?.filter(isPresent) ?? [],
    search: search?.filter((path) => isPresent(path) && isPresent(path.replace(/\..*/s, ""))),
  };
}

/** A declaration as one version has it: with the differences of every version up to that one, in order. */
export function inVersion(declared: Resource, version: number, absentResources: Set<string>): Resource {
  const steps = Object.entries(declared.versions ?? {}).filter(([step]) => Number(step) <= version);
  const resource: Resource = Object.assign({}, declared, ...steps.map(([, differences]) => differences));
  const absent = findAbsent(resource, version, absentResources);
  return absent.size > 0 ? without(resource, absent) : resource;
}
