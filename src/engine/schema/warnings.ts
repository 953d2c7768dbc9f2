import { getTableName } from "drizzle-orm";
import type { Api } from "./api.ts";
import type { Model } from "./model.ts";
import { asNode, pipeActions } from "./valibot.ts";

/** Prints each distinct warning once, since every version of a resource gives the same ones. */
export function warn(messages: string[]): void {
  for (const message of new Set(messages)) console.warn(`Warning: ${message}`);
}

function findUnstoredMembers({ name, resource, columns, relations }: Model): string[] {
  if (resource.before) return [];
  const members = [
    ...[resource.input, ...Object.values(resource.inputFor ?? {})].map((input) => input?.entries ?? {}),
    ...Object.values(resource.depends ?? {}).flatMap((cases) => Object.values(cases)),
  ].flatMap((entries) => Object.keys(entries));
  return members
    .filter((member) => !columns.has(member) && !relations.has(member))
    .map(
      (member) =>
        `The resource "${name}" takes "${member}", but has no column of that name and no before hook to read it, so it is never stored. Its columns: ${[...columns.keys()].join(", ")}.`,
    );
}

function findUnusedTransforms({ name, resource }: Model): string[] {
  const inputs = [resource.input ?? [], Object.values(resource.inputFor ?? {})].flat();
  const isTransformed = inputs.some((input) =>
    pipeActions(asNode(input)).some(({ kind }) => kind === "transformation"),
  );
  return isTransformed
    ? [
        `The resource "${name}" transforms its whole input, which is never done, since a PATCH sends only some members. Transform each member, or use a before hook.`,
      ]
    : [];
}

function findMisplacedRelations({ name, table, relations }: Model): string[] {
  return [...relations.values()].flatMap((relation) => {
    if (relation.kind === "manyToMany") return [];
    const holder = relation.kind === "belongsTo" ? table : relation.model.table;
    if (relation.column && getTableName(relation.column.table) === getTableName(holder)) return [];
    return `The relation "${relation.name}" of "${name}" needs a column of the table "${getTableName(holder)}": the one that holds the other record's key.`;
  });
}

function findUnknownVersions(api: Api): string[] {
  const known = Object.keys(api.versions).map(Number);
  // The differences of a retired version still hold for those after it.
  const isRetired = (version: number): boolean => version >= 1 && version < Math.min(...known);
  return api.services.flatMap((service) =>
    Object.keys((service.kind === "resource" && service.versions) || {})
      .filter((version) => !known.includes(Number(version)) && !isRetired(Number(version)))
      .map(
        (version) =>
          `The resource "${service.name}" declares version ${version}, which the API "${api.name}" does not have. Its versions: ${known.join(", ")}.`,
      ),
  );
}

/** What is probably a mistake in the declarations, but does not stop them from being served. */
export const declarationWarnings = (api: Api, models: Model[]): string[] => [
  ...models.flatMap(findUnstoredMembers),
  ...models.flatMap(findUnusedTransforms),
  ...models.flatMap(findMisplacedRelations),
  ...findUnknownVersions(api),
];
