import type { AccountOptions } from "../auth/index.ts";
import { emptyTrash } from "../engine/storage/index.ts";
import { type Api, api, createApp, type Plugin, Problem } from "../index.ts";
import type { Target } from "./apply.ts";
import type { Definition } from "./definition/types.ts";
import { versionsOf } from "./definition/versions.ts";
import { findMisfit, type Host, hostResources, surroundingsOf } from "./host.ts";
import { type LiveApp, type LiveOptions, liveApp } from "./live.ts";
import { type Builder, builderRoutes } from "./routes.ts";

export type BuiltApp = LiveApp & Builder;

/** What the server adds to its host's API. It is asked again at each rebuild, with the roles that there are then. */
export type Extras = (roles: Host["roles"]) => Pick<Api, "use" | "schemes">;

type Options = LiveOptions["app"] & Pick<AccountOptions, "secondary">;

/** Says that the stored definition was made beside another host. */
export class MisfitError extends Problem {
  constructor(reason: string) {
    super(
      "unavailable",
      `The stored definition does not fit this server (${reason}). Serve the data as it was built, with or without --blank (HALLWAY_BLANK) or --connect, and change the definition there`,
    );
  }
}

/** Serves a host's API with the services of the stored definition, and the routes that change them. */
export function builtApp(options: Options, host: Host, extras: Extras): BuiltApp {
  const builder: Builder = {
    surroundings: () => surroundingsOf(host, [...extras(host.roles).use, routes]),
    async apply(input, applyOptions) {
      const { applyDefinition } = await import("./apply.ts");
      const { database, files } = options;
      const applied = await applyDefinition(target(), input, applyOptions);
      // The change is committed whatever happens here. If this fails, the next request tries again.
      await live.ready().catch(() => {});
      if (files && !applyOptions.dryRun) await emptyTrash({ database, files });
      return applied;
    },
    check: async (input) => (await import("./apply.ts")).checkDefinition(target(), input),
  };
  const target = (): Target => ({
    database: options.database,
    surroundings: builder.surroundings(),
    host,
    tryOut,
  });
  const routes: Plugin = builderRoutes(builder);

  async function declareServices(definition: Definition): Promise<Api["services"]> {
    if (host.services) return host.services(definition);
    if (definition.services.length === 0) return host.declaration.services;
    const { declareAll } = await import("./declare/index.ts");
    const { built, hosts } = declareAll(definition, hostResources(host));
    // A resource to which an inverse relation adds a list is served as a copy.
    const copies = new Map(hosts.map((resource) => [resource.name, resource]));
    return [...host.declaration.services.map((service) => copies.get(service.name) ?? service), ...built];
  }

  async function declare(definition: Definition): Promise<Api[]> {
    const { declaration } = host;
    const [admin, ...others] = new Set([...host.roles, ...(definition.roles ?? [])]);
    const { use, schemes } = extras([admin as string, ...others]);
    const versions =
      declaration.versions ??
      Object.fromEntries(versionsOf(definition, { versions: null }).map((version) => [version, {}]));
    const services = await declareServices(definition);
    const description = definition.description ?? declaration.description;
    const plugins = [...use, routes, ...(declaration.use ?? [])];
    return [api({ ...declaration, description, versions, services, schemes, use: plugins })];
  }

  async function tryOut(definition: Definition): Promise<Api[]> {
    const apis = await declare(definition);
    createApp({ ...options, apis, timer: false });
    return apis;
  }

  async function declareStored(stored: Definition): Promise<Api[]> {
    // A command such as `hallway user` opens the data without the database that the server connects to.
    const services = stored.services.filter(({ table }) => table === undefined || !options.secondary);
    const definition = { ...stored, services };
    // A connected table may have gone since, and its host serves what is left.
    const isChecked = !host.tables && definition.services.length > 0;
    const misfit = isChecked && findMisfit(definition, builder.surroundings());
    if (misfit) throw new MisfitError(misfit);
    return declare(definition);
  }

  const live = liveApp({
    app: options,
    declare: declareStored,
    readState: host.readState,
    refresh: host.refresh,
  });
  return { ...live, ...builder };
}
