import { declareServices } from "../builder/declare/index.ts";
import { toRule } from "../builder/declare/rules.ts";
import type { Definition } from "../builder/definition/types.ts";
import type { Host } from "../builder/host.ts";
import { planChange } from "../builder/migrate/plan.ts";
import type { Database } from "../index.ts";
import { overlay } from "./overlay/apply.ts";
import { describeChanges } from "./overlay/changes.ts";
import { listMisfits, parseOverlay } from "./overlay/check.ts";
import { type DefaultRules, defaultAccess, describeService } from "./overlay/describe.ts";
import { withoutTables } from "./overlay/match.ts";
import { findWithheld, rememberColumns } from "./overlay/withhold.ts";
import type { Plan } from "./plan.ts";
import { buildResources } from "./resources.ts";
import type { Source } from "./source.ts";

interface Options extends DefaultRules {
  source: Source & { plan(): Promise<Plan[]> };
  /** The app's own database, which holds the definition and the services that have no `table`. */
  own: Database;
  warn(message: string): void;
}

export interface ConnectedHost extends Omit<Host, "roles"> {
  /** The tables as they were last declared. */
  served(): Plan[];
}

/** Serves a database's tables with a definition laid over them. */
export function connectedHost({ source, own, read, write, warn }: Options): ConnectedHost {
  const { database, label, builders } = source;
  let plans: Plan[] = [];
  let served: Plan[] = [];
  return {
    served: () => served,
    declaration: { name: "database", description: `The tables of ${label}`, home: "/admin", services: [] },
    readState: source.readSchemaState,
    async refresh() {
      plans = await source.plan();
    },
    tables: () =>
      plans.map((plan) => ({
        ...describeService(plan),
        access: defaultAccess(plan.table, { read, write }),
      })),
    parse: (input, surroundings) => parseOverlay(input, surroundings, plans),
    async plan(pinned, before, after, options) {
      const built = await planChange(pinned, withoutTables(before), withoutTables(after), options);
      return {
        ...built,
        changes: [...describeChanges(plans, before, after, { read, write }), ...built.changes],
        statements: [...built.statements, ...rememberColumns(plans)],
      };
    },
    async services(definition: Definition) {
      const current = plans;
      for (const misfit of listMisfits(definition, current))
        warn(`The definition no longer fits, at ${misfit}`);
      served = overlay(current, definition, await findWithheld(own, current, definition, warn));
      return [
        ...buildResources(database, served, toRule(read), toRule(write), builders),
        ...declareServices(withoutTables(definition), []),
      ];
    },
  };
}
