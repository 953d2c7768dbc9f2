import { getTableName } from "drizzle-orm";
import type { Api } from "./api.ts";
import type { Model } from "./model.ts";
import { asNode, pipeActions } from "./valibot.ts";

/** Prints each distinct warning once, since every version of a resource gives the same ones. */
export function warn(messages: Iterable<string>): void {
  for (const message of new Set(messages)) console.warn(`Warning: ${message}`);
}

function* modelWarnings({ name, resource, table, columns, relations }: Model): Generator<string> {
  const inputs = [resource.input ?? [], Object.values(resource.inputFor ?? {})].flat();
  const cases = Object.values(resource.depends ?? {}).flatMap((byValue) => Object.values(byValue));
  for (const member of [...inputs.map(({ entries }) => entries ?? {}), ...cases].flatMap(Object.keys)) {
    if (!resource.before && !columns.has(member) && !relations.has(member))
      yield `The resource "${name}" takes "${member}", but has no column of that name and no before hook to read it, so it is never stored. Its columns: ${[...columns.keys()].join(", ")}.`;
  }
  if (inputs.flatMap((input) => pipeActions(asNode(input))).some(({ kind }) => kind === "transformation"))
    yield `The resource "${name}" transforms its whole input, which is never done, since a PATCH sends only some members. Transform each member, or use a before hook.`;
  for (const relation of relations.values()) {
    if (relation.kind === "manyToMany") continue;
    const holder = getTableName(relation.kind === "belongsTo" ? table : relation.model.table);
    if (!relation.column || getTableName(relation.column.table) !== holder)
      yield `The relation "${relation.name}" of "${name}" needs a column of the table "${holder}": the one that holds the other record's key.`;
  }
}

/** What is probably a mistake in the declarations, but does not stop them from being served. */
export function* declarationWarnings(api: Api, models: Model[]): Generator<string> {
  for (const model of models) yield* modelWarnings(model);
  const known = Object.keys(api.versions).map(Number);
  for (const service of api.services.filter((service) => service.kind === "resource")) {
    const limits = [service, ...Object.values(service.fields ?? {})].flatMap(({ onlyIn = [] }) => onlyIn);
    for (const version of [...Object.keys(service.versions ?? {}), ...limits]) {
      // The differences of a retired version still hold for those after it.
      const isRetired = Number(version) >= 1 && Number(version) < Math.min(...known);
      if (!known.includes(Number(version)) && !isRetired)
        yield `The resource "${service.name}" declares version ${version}, which the API "${api.name}" does not have. Its versions: ${known.join(", ")}.`;
    }
  }
}
