import { tmpdir } from "node:os";
import { blankHost, conferenceHost, STAFF_ROLES, serverApp } from "../app.ts";
import { backupRoutes } from "../backup/routes.ts";
import { localStore } from "../backup/store.ts";
import type { Definition } from "../builder/definition/types.ts";
import type { Host } from "../builder/host.ts";
import { IMPORT_LIMITS } from "../conference/import/options.ts";
import { connectedHost } from "../connect/host.ts";
import type { Plan } from "../connect/plan.ts";
import { type Plugin, Problem } from "../index.ts";
import { flattenMessages } from "../messages.ts";
import { disk, sqlite } from "../platform/bun/index.ts";
import type { ClosableDatabase } from "../platform/bun/sqlite.ts";
import { readSettings } from "../settings.ts";
import type { Flags } from "./command.ts";
import { type Connection, warn } from "./connect.ts";
import { applyFile, type DefinitionFile } from "./definition-file.ts";

/** Nothing is ever stored in it. */
const files = disk(tmpdir());

/** Applies a file to a server that has no data, so that whatever `serve` would refuse is refused here. */
async function tryDefinition(
  file: DefinitionFile,
  host: Host,
  database: ClosableDatabase,
): Promise<Definition> {
  try {
    const app = serverApp({ database, files }, readSettings({}), host);
    await app.ready();
    await applyFile(app, file, []);
    return await app.ready();
  } finally {
    database.close();
  }
}

const countFaults = ({ cause }: Error): number =>
  cause instanceof Problem ? flattenMessages(cause.members.validation_messages ?? {}).length : 0;

/** Serves a definition alone if it can stand alone, unless a flag chooses. */
export async function chooseHost(
  file: DefinitionFile,
  flags: Flags,
): Promise<{ definition: Definition; host: Host }> {
  const hosts = [
    ...(flags.conference ? [] : [blankHost]),
    ...(flags.blank ? [] : [(backup: Plugin) => conferenceHost({ importLimits: IMPORT_LIMITS }, backup)]),
  ];
  const errors: Error[] = [];
  for (const makeHost of hosts) {
    const database = sqlite(":memory:");
    const host = makeHost(backupRoutes(0, localStore({ database, files })));
    const definition = await tryDefinition(file, host, database).catch(
      (error: Error) => void errors.push(error),
    );
    if (definition) return { definition, host };
  }
  // The host that finds fewer faults is the one that the definition was written for.
  throw errors.sort((a, b) => countFaults(a) - countFaults(b))[0];
}

/** Lays a definition over a database's tables, as `serve --connect` does. */
export async function overlayFile(
  file: DefinitionFile,
  source: Connection,
  isPublic: boolean,
): Promise<{ definition: Definition; host: Host; plans: Plan[] }> {
  const own = sqlite(":memory:");
  const rules = { read: isPublic ? "anyone" : "organiser", write: "organiser" };
  const host = { ...connectedHost({ source, own, warn, ...rules }), roles: STAFF_ROLES };
  const definition = await tryDefinition(file, host, own);
  const built = definition.services.find(({ table }) => table === undefined);
  if (built)
    throw new Error(
      `${file.path}: "${built.name}" has no "table", and a project for a database serves only its tables. Scaffold such services from a definition of their own, without --connect`,
    );
  return { definition, host, plans: host.served() };
}
