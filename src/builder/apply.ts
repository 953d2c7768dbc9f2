import { matchesState } from "../engine/http/conditions.ts";
import { StaleReadError } from "../engine/storage/retrying.ts";
import { type Api, type Database, Problem, type Resource, retrying } from "../index.ts";
import { parseDefinition } from "./definition/parse.ts";
import type { Definition, Surroundings } from "./definition/types.ts";
import { type Host, hostResources } from "./host.ts";
import { planChange } from "./migrate/plan.ts";
import { describeLostRoles } from "./migrate/roles.ts";
import { OutdatedError, PinnedDatabase } from "./pinned-database.ts";
import { type Revision, readStored, storeStatements, tagOf } from "./store.ts";
import { checkTriggerSize } from "./trigger-size.ts";

export interface ApplyOptions {
  /** The services and fields that may lose data. */
  drop?: string[];
  dryRun?: boolean;
  ifMatch?: string | null;
}

export interface Applied {
  changes: string[];
  revision: Revision;
}

/** What a definition is applied to. */
export interface Target {
  database: Database;
  surroundings: Surroundings;
  host: Host;
  /** Builds the app without serving it, and returns its APIs. It throws if that fails. */
  tryOut(definition: Definition): Promise<Api[]>;
}

async function refuseUnlessServable(target: Target, definition: Definition): Promise<void> {
  try {
    for (const api of await target.tryOut(definition)) checkTriggerSize(api);
  } catch (error) {
    if (error instanceof Problem) throw error;
    const { message } = error as Error;
    throw new Problem("validation", `This definition cannot be served: ${message}`, {
      members: { validation_messages: { services: { invalid: message } } },
    });
  }
}

/** A definition that a server can serve, with the declared resources that its relations may lead to. */
export interface Checked {
  definition: Definition;
  hostResources: Resource[];
}

export async function checkDefinition(target: Target, input: unknown): Promise<Checked> {
  const { parse = parseDefinition } = target.host;
  const definition = parse(input, target.surroundings);
  await refuseUnlessServable(target, definition);
  return { definition, hostResources: hostResources(target.host) };
}

async function attempt(target: Target, input: unknown, options: ApplyOptions): Promise<Applied> {
  const { drop = [], dryRun, ifMatch } = options;
  const stored = await readStored(target.database);
  if (ifMatch && !matchesState(ifMatch, tagOf(stored.revision)))
    throw new Problem("precondition-failed", "The definition has changed since you last read it");
  const { plan = planChange } = target.host;
  const { definition, hostResources } = await checkDefinition(target, input);

  const database = new PinnedDatabase(target.database, stored);
  const { changes, losses, statements } = await plan(database, stored.definition, definition, {
    hostResources,
    drop,
  });
  const roles = [...target.host.roles, ...(definition.roles ?? [])];
  const lostRoles = (stored.definition.roles ?? []).filter((role) => !roles.includes(role));
  changes.push(...(await describeLostRoles(database, lostRoles)));
  if (losses.length > 0) {
    const names = [...new Set([...drop, ...losses.map(({ name }) => name)])].join(",");
    const reasons = losses.map(({ message }) => message.replace(/\.?$/, ".")).join(" ");
    throw new Problem("conflict", `${reasons} Nothing was changed. To accept that, add ?drop=${names}`, {
      members: { losses, changes },
    });
  }
  const isSame = JSON.stringify(definition) === JSON.stringify(stored.definition);
  if (dryRun || (isSame && statements.length === 0)) return { changes, revision: stored.revision };
  const revision = crypto.randomUUID();
  await database.write([...statements, ...storeStatements(definition, revision)]);
  return { changes, revision };
}

/** Validates a document, and then changes the tables and stores it in one commit. */
export const applyDefinition = (target: Target, input: unknown, options: ApplyOptions): Promise<Applied> =>
  retrying(() =>
    attempt(target, input, options).catch((error: unknown) => {
      throw error instanceof OutdatedError ? new StaleReadError() : error;
    }),
  );
