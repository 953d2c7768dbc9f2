import { sql } from "drizzle-orm";
import type { RequestContext } from "../../engine/http/request-context.ts";
import type { Context } from "../../engine/schema/context.ts";
import { emptyTrash } from "../../engine/storage/index.ts";
import { unobserved } from "../../engine/storage/observed-database.ts";
import { lookUp, statement } from "../../engine/storage/statement.ts";
import type { Job } from "../jobs.ts";
import { type Config, DAY_MS, expiredUpTo } from "./config.ts";
import { changedRows, entries, keptFiles } from "./tables.ts";

const OLDEST = sql`select at from ${entries} order by id limit 1`;
/** A limit keeps each commit short. The job is due again while any are left. */
const EXPIRED = sql`select id from (select id, at from ${entries} order by id limit 200) where at <= ${sql.placeholder("upTo")}`;
const DELETIONS = [
  sql`delete from ${keptFiles} where entry in (${EXPIRED})`,
  sql`delete from ${changedRows} where entry in (${EXPIRED})`,
  sql`delete from ${entries} where id in (${EXPIRED})`,
];

/** Deletes the files that the history has let go of. */
export async function deleteReleasedFiles(context: Context): Promise<void> {
  if ((context as RequestContext).hasFiles)
    await emptyTrash({ database: unobserved(context.database), files: context.files });
}

export const expiry = (config: Pick<Config, "days">): Job => ({
  name: "history",
  async tasks({ database }) {
    const oldest = await lookUp<{ at: string }>(database, OLDEST);
    return oldest ? [{ key: "expiry", at: Date.parse(oldest.at) + config.days * DAY_MS }] : [];
  },
  async run(_, host) {
    const context = host.context();
    const upTo = expiredUpTo(config);
    await context.database.write(DELETIONS.map((deletion) => statement(deletion, { upTo })));
    await deleteReleasedFiles(context);
  },
});
