import { getTableColumns } from "drizzle-orm";
import type { AccountOptions } from "../auth/index.ts";
import type { LinkedRecords } from "../auth/invitations/rights.ts";
import type { Api, api, Resource } from "../index.ts";
import type { parseDefinition } from "./definition/parse.ts";
import type { Definition, ServiceDefinition, Surroundings } from "./definition/types.ts";
import type { planChange } from "./migrate/plan.ts";

/** What a server has before anything is built: the conference, a connected database, or nothing. */
export interface Host {
  /** Its own API. If that names no versions, the definition chooses them. */
  declaration: Parameters<typeof api>[0];
  /** Its roles, the administrator's first. */
  roles: readonly [string, ...string[]];
  link?: AccountOptions["link"];
  linked?: LinkedRecords;

  // The rest is for a connected database, whose tables may change while it is served.
  /** All the services for a definition, in place of the declaration's own and the built ones. */
  services?(definition: Definition): Api["services"] | Promise<Api["services"]>;
  /** Each table as it is served when the definition says nothing of it. */
  tables?(): ServiceDefinition[];
  /** These take the place of `parseDefinition` and `planChange`. */
  parse?: typeof parseDefinition;
  plan?: typeof planChange;
  /** Gives a value that changes when the tables do. `isSuspect` says that a request has just failed. */
  readState?(isSuspect: boolean): Promise<unknown>;
  /** Reads the tables, before the app is first built and whenever the state has changed. */
  refresh?(): Promise<void>;
}

/** The routes that the engine gives to every API, and the link relations of its entry point. */
const ENGINE_NAMES = "api-tools changes curies documentation entry openapi problem problems self versions";

/** The host's resources, to which a built relation may lead. */
export const hostResources = ({ declaration }: Host): Resource[] =>
  declaration.services.filter((service) => service.kind === "resource");

const membersOf = ({ table, relations = {}, files = {} }: Resource): string[] => [
  ...Object.keys(getTableColumns(table)),
  ...Object.keys(relations),
  ...Object.values(files).flatMap((file) => file?.rel ?? []),
];

/** `plugins` are those that the server adds to its host's. */
export function surroundingsOf(host: Host, plugins: Api["use"]): Surroundings {
  const { services, use = [], versions } = host.declaration;
  const taken = [...services, ...[...plugins, ...use].flatMap((plugin) => plugin.services ?? [])];
  const names = taken.flatMap(({ name, path }) => [name, path?.split("/").find(Boolean) ?? name]);
  return {
    roles: [...host.roles],
    versions: versions ? Object.keys(versions).map(Number) : null,
    targets: hostResources(host).flatMap(({ name, singleton }) => (singleton ? [] : name)),
    members: Object.fromEntries(hostResources(host).map((resource) => [resource.name, membersOf(resource)])),
    reserved: [...new Set([...names, ...ENGINE_NAMES.split(" ")])]
      .filter((name) => !/[./]/.test(name))
      .sort(),
    ...(host.tables && { tables: host.tables() }),
  };
}

/** Why a definition that was valid beside one host cannot be served beside this one, if it cannot. */
export function findMisfit({ services }: Definition, surroundings: Surroundings): string | undefined {
  const targets = [...surroundings.targets, ...services.map(({ name }) => name)];
  const lacksVersion = ({ versions }: { versions?: number[] }): boolean =>
    versions?.some((version) => surroundings.versions?.includes(version) === false) ?? false;
  for (const service of services) {
    const { name, table, fields } = service;
    const relation = fields.find(({ to }) => to !== undefined && !targets.includes(to));
    if (table !== undefined) return `"${name}" is a table of a connected database`;
    if (surroundings.reserved.includes(name)) return `the name "${name}" is taken here`;
    if (relation) return `${name}.${relation.name} leads to "${relation.to}", which is not served here`;
    if ([service, ...fields].some(lacksVersion)) return `"${name}" names a version that is not served here`;
  }
  return undefined;
}
