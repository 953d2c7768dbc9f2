import { type Definition, OPERATIONS, type ServiceDefinition } from "../../builder/definition/types.ts";
import type { Plan } from "../plan.ts";
import { overlay } from "./apply.ts";
import { type DefaultRules, defaultAccess } from "./describe.ts";
import { planFor } from "./match.ts";

const WORDS: Record<string, string> = {
  access: "access rules",
  page_size: "page size",
  embed: "embedded relations",
  collection_methods: "collection methods",
  consumes: "media types taken",
  produces: "media types given",
  min: "minimum",
  max: "maximum",
  read: "read rule",
  write: "write rule",
  required: "need for a value",
  search: "use in searches",
};
/** These have sentences of their own, or follow from another change. */
const SAID_ELSEWHERE = ["name", "was", "hidden", "fields", "to", "unique"];

/** For every option but a default, false says the same as nothing. */
function valueIn(options: object, key: string): string {
  const value = Reflect.get(options, key);
  return JSON.stringify(value === false && key !== "default" ? undefined : value);
}

function describeOptions(subject: string, before: object, after: object): string[] {
  const changed = Object.keys({ ...before, ...after })
    .filter((key) => !SAID_ELSEWHERE.includes(key) && valueIn(before, key) !== valueIn(after, key))
    .map((key) => WORDS[key] ?? key);
  return changed.length > 0
    ? [`Change the ${new Intl.ListFormat("en-GB").format(changed)} of ${subject}.`]
    : [];
}

/** Both have the table's own fields, in the same order. */
function describeTableChanges(before: ServiceDefinition, after: ServiceDefinition): string[] {
  const isShown = (index: number): boolean => !before.fields[index]?.hidden && !after.fields[index]?.hidden;
  // Embeds are compared by position, since one that is renamed or hidden is no change of its own.
  const comparable = (service: ServiceDefinition): object => ({
    ...service,
    embed: service.fields.map(({ name }, index) => isShown(index) && service.embed?.includes(name)),
    access: OPERATIONS.map((operation) => service.access?.[operation]),
  });
  const fields = after.fields.flatMap((field, index) => {
    const old = before.fields[index] ?? field;
    const subject = `${after.name}.${field.name}`;
    return [
      ...(old.name === field.name ? [] : [`Rename ${after.name}.${old.name} to ${field.name}.`]),
      ...(!old.hidden === !field.hidden ? [] : [`${field.hidden ? "Hide" : "Show"} ${subject}.`]),
      ...describeOptions(subject, old, field),
    ];
  });
  return [...describeOptions(after.name, comparable(before), comparable(after)), ...fields];
}

/** Says in sentences how the tables will be served differently. */
export function describeChanges(
  plans: Plan[],
  before: Definition,
  after: Definition,
  rules: DefaultRules,
): string[] {
  /** `access` is set afterwards, so that what relations take from it is not told a second time. */
  function servedBy({ services }: Definition): Map<string, ServiceDefinition> {
    const served = overlay(plans, { services: services.map(({ access: _, ...service }) => service) });
    return new Map(
      served.map(({ table, service }) => {
        const given = services.find((other) => planFor(plans, other)?.table.name === table.name);
        const access = given?.access ?? defaultAccess(table, rules);
        return [table.name, { ...(service as ServiceDefinition), access }];
      }),
    );
  }
  const earlier = servedBy(before);
  return [...servedBy(after)].flatMap(([table, service]) => {
    const old = earlier.get(table);
    return [
      ...(old?.name === service.name ? [] : [`Serve the table ${table} at /${service.name}.`]),
      ...(old ? describeTableChanges(old, service) : []),
    ];
  });
}
