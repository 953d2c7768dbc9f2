import { sql } from "drizzle-orm";
import type { RequestContext } from "../../engine/http/request-context.ts";
import { ensureTables, lookUp, type Plugin } from "../../index.ts";
import type { OutgoingOptions } from "../outgoing/index.ts";
import { schedule } from "../scheduler.ts";
import type { SourceImporter } from "./importer.ts";
import { runSource } from "./run.ts";
import { sourceServices } from "./services.ts";
import { sourceTable } from "./table.ts";

export interface SourceOptions extends OutgoingOptions {
  /** Applies the files of the sources that name no `service`. */
  importer?: SourceImporter | undefined;
  /** The role that manages sources, and as which they write. It is `admin` unless given. */
  role?: string;
  /** The largest file that is fetched. It is 5 MiB unless given. */
  maxBytes?: number | undefined;
}

const TIMES = sql`select json_group_array(json_object('key', '' || id, 'at', max(due_at, claimed_until))) as tasks
  from ${sourceTable} where not paused`;

/**
 * Imports URLs on a schedule, and serves them at `/source`.
 *
 * @example api({ name: "library", services: [book], use: [accounts(), sources()] })
 */
export function sources(options: SourceOptions = {}): Plugin {
  const { importer, role = "admin", maxBytes = 5 * 2 ** 20 } = options;
  const config = { ...options, importer, role, maxBytes };
  return {
    ...ensureTables(sourceTable),
    givesWay: { name: "source", services: (place) => sourceServices(config, place) },
    schedule: schedule({
      name: "sources",
      tasks: async ({ database }) =>
        JSON.parse((await lookUp<{ tasks: string }>(database, TIMES))?.tasks ?? "[]"),
      async run(key, { context, signal }) {
        await runSource(context() as RequestContext, { ...config, signal }, Number(key), { ifDue: true });
      },
    }),
  };
}
