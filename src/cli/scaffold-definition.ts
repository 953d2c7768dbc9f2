import { tmpdir } from "node:os";
import { blankHost, conferenceHost, serverApp } from "../app.ts";
import type { Definition } from "../builder/definition/types.ts";
import type { Host } from "../builder/host.ts";
import { IMPORT_LIMITS } from "../conference/import/options.ts";
import { Problem } from "../index.ts";
import { disk, sqlite } from "../platform/bun/index.ts";
import { readSettings } from "../settings.ts";
import type { Flags } from "./command.ts";
import { applyFile, type DefinitionFile } from "./definition-file.ts";
import { flattenMessages } from "./local-api.ts";

const LIMITS = { importLimits: IMPORT_LIMITS, restoreBytes: 0 };

/** Applies a file to a server that has no data, so that whatever `serve` would refuse is refused here. */
export async function tryDefinition(file: DefinitionFile, host: Host): Promise<Definition> {
  const database = sqlite(":memory:");
  try {
    const app = serverApp({ database, files: disk(tmpdir()) }, readSettings({}), host);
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
    ...(flags.conference ? [] : [blankHost(LIMITS)]),
    ...(flags.blank ? [] : [conferenceHost(LIMITS)]),
  ];
  const errors: Error[] = [];
  for (const host of hosts) {
    const definition = await tryDefinition(file, host).catch((error: Error) => void errors.push(error));
    if (definition) return { definition, host };
  }
  // The host that finds fewer faults is the one that the definition was written for.
  throw errors.sort((a, b) => countFaults(a) - countFaults(b))[0];
}
