// The faults that show only when a definition is held against the tables.
import { parseDefinition } from "../../builder/definition/parse.ts";
import { type Path, Review } from "../../builder/definition/review.ts";
import type {
  Definition,
  RuleDefinition,
  ServiceDefinition,
  Surroundings,
} from "../../builder/definition/types.ts";
import { allowedWrites, type Plan, RESERVED } from "../plan.ts";
import { overlay } from "./apply.ts";
import { checkTableField, refuseOwner } from "./check-field.ts";
import { describeService } from "./describe.ts";
import { isConnected, matchField, planFor, servedName } from "./match.ts";

const SERVICE_NAME = /^\p{L}[\p{L}\p{N}_-]*$/u;

const admitsNobody = (rule: RuleDefinition = []): boolean => [rule].flat().every((word) => word === "nobody");

function checkAccess(review: Review, { table }: Plan, { access = {} }: ServiceDefinition, path: Path): void {
  const possible: string[] = ["read", ...allowedWrites(table)];
  const reason =
    table.keys.length === 0
      ? "has no key, and so is read-only"
      : "does not let this user of the database do that";
  for (const [operation, rule] of Object.entries(access)) {
    refuseOwner(review, rule, [...path, "access", operation]);
    if (!possible.includes(operation) && !admitsNobody(rule))
      review.add([...path, "access", operation], "unsuitable", `${table.name} ${reason}`);
  }
}

function checkFields(
  review: Review,
  plan: Plan,
  service: ServiceDefinition,
  path: Path,
  targets: Targets,
): void {
  const own = describeService(plan).fields;
  const matches = service.fields.map((field) => matchField(plan, own, field));
  const unlisted = own.filter((field) => !matches.includes(field));
  for (const [index, field] of service.fields.entries()) {
    const at = [...path, "fields", index];
    const match = matches[index];
    // A missing name has been reported already.
    if (field.name === "") continue;
    const naming = (["column", "was"] as const).find((option) => field[option] !== undefined) ?? "name";
    if (!match) {
      review.known(
        field[naming],
        own.map(({ column }) => column),
        [...at, naming],
        `column or relation of ${plan.table.name} called`,
      );
      continue;
    }
    if (matches.indexOf(match) < index)
      review.add([...at, naming], "duplicate", `Another field describes ${match.column}`);
    if ([...unlisted, ...service.fields.slice(0, index)].some(({ name }) => name === field.name))
      review.add(
        [...at, "name"],
        "duplicate",
        `${plan.table.name} has another column or relation of this name`,
      );
    checkTableField(review, plan, match, field, at);
    const target = match.type === "relation" ? plan.relations.get(match.column)?.target : undefined;
    if (
      target &&
      field.to !== undefined &&
      ![target.name, target.table.name, targets.get(target)].includes(field.to)
    )
      review.add([...at, "to"], "unsuitable", `This relation leads to ${targets.get(target)}`);
  }
  const relations = own.flatMap((field) =>
    field.type === "relation" ? [service.fields[matches.indexOf(field)]?.name ?? field.name, field.name] : [],
  );
  for (const [index, name] of (service.embed ?? []).entries())
    review.known(name, [...new Set(relations)], [...path, "embed", index], "relation");
}

/** Reports a column that a new record must have, but for which it has neither a member nor a relation. */
function checkCreatable(
  review: Review,
  plan: Plan,
  served: Plan,
  service: ServiceDefinition,
  path: Path,
): void {
  const { table } = plan;
  const isCreated = service.access
    ? !admitsNobody(service.access.create)
    : allowedWrites(table).includes("create");
  const own = describeService(plan).fields;
  for (const [index, field] of isCreated ? service.fields.entries() : []) {
    const match = field.hidden ? matchField(plan, own, field) : undefined;
    const column = table.columns.find(({ name }) => match?.type !== "relation" && name === match?.column);
    if (!column?.notNull || column.defaultSql !== undefined || column.generated || column.identity) continue;
    const hasRelation = [...served.relations.values()].some(
      (relation) => relation.kind === "belongsTo" && relation.column === column.name,
    );
    if (!hasRelation)
      review.add(
        [...path, "fields", index, "hidden"],
        "unwritable",
        `A new row of ${table.name} needs ${column.name}. To hide it, give the service an access without create`,
      );
  }
}

/** The name under which each table will be served. */
type Targets = Map<Plan, string>;

function checkOverlay(review: Review, definition: Definition, plans: Plan[]): void {
  const { services } = definition;
  const described = services.map((service) => planFor(plans, service));
  const targets: Targets = new Map(
    plans.map((plan) => {
      const service = services[described.indexOf(plan)];
      return [plan, service ? servedName(plan, service) : plan.name];
    }),
  );
  const served = overlay(plans, definition);
  for (const [index, service] of services.entries()) {
    const path = ["services", index];
    const plan = described[index];
    const name = plan ? servedName(plan, service) : service.name;
    const holder = plans.find((other) => other !== plan && targets.get(other) === name);
    const isListedLater = holder && described.indexOf(holder) > index;
    if (isConnected(service) && !plan)
      review.known(
        service.table,
        plans.map(({ table }) => table.name),
        [...path, "table"],
        "table",
      );
    else if (holder && !isListedLater) {
      const advice = plan ? "" : `. To describe it, add "table": ${JSON.stringify(holder.table.name)}`;
      review.add(
        [...path, "name"],
        "duplicate",
        `The table ${holder.table.name} is served under this name${advice}`,
      );
    }
    if (!plan) {
      for (const [at, { to }] of isConnected(service) ? [] : service.fields.entries())
        if (services.some((other) => isConnected(other) && other.name === to))
          review.add(
            [...path, "fields", at, "to"],
            "unsuitable",
            "A relation cannot lead to another database",
          );
      continue;
    }
    if (described.indexOf(plan) < index)
      review.add([...path, "table"], "duplicate", "Another service describes this table");
    if (name !== plan.name && RESERVED.test(name))
      review.add([...path, "name"], "reserved", `The server has its own "${name}". Choose another name`);
    if (name !== plan.name && !SERVICE_NAME.test(name))
      review.add([...path, "name"], "regexNotMatch", "Use letters, digits, _ and -, starting with a letter");
    checkAccess(review, plan, service, path);
    checkFields(review, plan, service, path, targets);
    const result = served.find(({ table }) => table.name === plan.table.name);
    if (result) checkCreatable(review, plan, result, service, path);
  }
}

/** Returns the definition, or throws a 422 that lists every fault. */
export const parseOverlay = (input: unknown, surroundings: Surroundings, plans: Plan[]): Definition =>
  parseDefinition(input, surroundings, (review, definition) => checkOverlay(review, definition, plans));

/** What no longer fits in a stored definition, each as a sentence with its path. */
export function listMisfits(definition: Definition, plans: Plan[]): string[] {
  const review = new Review();
  checkOverlay(review, definition, plans);
  const flatten = (tree: unknown, path: string[]): string[] =>
    typeof tree === "string"
      ? [`${path.slice(0, -1).join(".")}: ${tree}`]
      : Object.entries(tree ?? {}).flatMap(([key, inner]) => flatten(inner, [...path, key]));
  return review.faults.any ? flatten(review.faults.problem().members.validation_messages, []) : [];
}
