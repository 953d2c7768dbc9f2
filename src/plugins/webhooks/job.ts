// Each webhook follows the change log with a cursor, as a client of `/changes` would, so a write does nothing for it.
import { and, eq, isNull, sql } from "drizzle-orm";
import { type ChangePage, changesAfter, parseCursor } from "../../engine/http/change-feed.ts";
import type { RequestContext } from "../../engine/http/request-context.ts";
import { type Context, lookUp } from "../../index.ts";
import type { Job, JobHost, Task } from "../scheduler.ts";
import { modelsByName } from "../versions.ts";
import { attempt, logAttempt } from "./attempt.ts";
import { afterFailure } from "./backoff.ts";
import type { Config } from "./config.ts";
import { createMessage } from "./message.ts";
import { HEALTHY, type Message, type Webhook, webhookTable } from "./tables.ts";

/** As many as usually fit in 100 kB, which is the most that Express reads by default. */
const CHANGES_PER_MESSAGE = 600;

const POSITIONS = sql`select (select coalesce(max(seq), 0) from hallway_changes) as seq,
  (select value from hallway_state where name = 'history') as history,
  (select json_group_array(json_array(id, cursor, message is not null, next_attempt_at))
    from ${webhookTable} where not paused) as webhooks`;

type Position = [id: number, cursor: string, hasMessage: number, nextAttempt: string | null];

async function findTasks({ database }: Context): Promise<Task[]> {
  const end = await lookUp<{ seq: number; history: string | null; webhooks: string }>(database, POSITIONS);
  if (!end) return [];
  return (JSON.parse(end.webhooks) as Position[]).flatMap(([id, cursor, hasMessage, nextAttempt]) => {
    const { seq, history = null } = parseCursor(cursor);
    const isAtEnd = seq === end.seq && (seq === 0 || history === end.history);
    if (isAtEnd && !hasMessage) return [];
    // As a time, a position is long past. It lets the webhook that is furthest behind go first.
    return { key: String(id), at: nextAttempt ? Date.parse(nextAttempt) : seq };
  });
}

async function readOwed(
  { cursor, resources }: Webhook,
  context: Context,
): Promise<Pick<ChangePage, "items" | "next">> {
  const isWanted = (name: string): boolean => !resources?.length || resources.includes(name);
  const { database, base, apiVersion } = context as RequestContext;
  const models = modelsByName(context as RequestContext);
  const feed = { database, base, models: new Map([...models].filter(([name]) => isWanted(name))) };
  const range = { limit: CHANGES_PER_MESSAGE };
  // A restore makes the cursor void. Any record may differ then, so the webhook hears of them all.
  const page =
    (await changesAfter(feed, cursor, range)) ?? ((await changesAfter(feed, "0", range)) as ChangePage);
  // The feed lists the records of a removed service whichever models it is given.
  const items = page.items.filter(({ resource }) => isWanted(resource));
  for (const { resource, _links } of items) {
    const { version } = models.get(resource) ?? apiVersion;
    if (version !== apiVersion.version)
      _links.self.href = `${base}/v${version}${_links.self.href.slice(base.length)}`;
  }
  return { items, next: page.next };
}

/** Moves the cursor and stores the message in one statement, so that a crash loses nothing between them. */
async function takeMessage(webhook: Webhook, context: Context): Promise<Message | null> {
  const { items, next } = await readOwed(webhook, context);
  const message = items.length > 0 ? createMessage("changes", items) : null;
  const { id, cursor, message: stored, paused } = webhookTable;
  const taken = await context.db
    .update(webhookTable)
    .set({ cursor: next, message })
    .where(and(eq(id, webhook.id), eq(cursor, webhook.cursor), isNull(stored), eq(paused, false)))
    .returning({ id });
  return taken.length > 0 ? message : null;
}

/** Makes one attempt, and tells whether more changes are likely to be waiting behind it. */
async function deliver(
  id: number,
  host: JobHost & { signal: AbortSignal },
  config: Config,
): Promise<boolean> {
  const { db } = host.context();
  const hasId = eq(webhookTable.id, id);
  const [webhook] = await db.select().from(webhookTable).where(hasId);
  if (!webhook || webhook.paused) return false;
  const message = webhook.message ?? (await takeMessage(webhook, host.context(undefined, webhook.root)));
  if (!message) return false;

  const { made, retryAfter } = await attempt(webhook, message, { ...config, signal: host.signal });
  const outcome = made.ok
    ? { ...HEALTHY, message: null }
    : afterFailure(webhook, { status: made.status, retryAfter }, Date.now());
  // If the URL was changed meanwhile, the outcome says nothing of the new receiver, which gets the message too.
  const isUnchanged = and(
    eq(webhookTable.url, webhook.url),
    sql`${webhookTable.message} ->> 'id' = ${message.id}`,
  );
  await db.batch([
    db.update(webhookTable).set(outcome).where(and(hasId, isUnchanged)),
    ...logAttempt(db, id, { ...made, next_attempt_at: outcome.next_attempt_at }),
  ]);
  return made.ok && message.changes === CHANGES_PER_MESSAGE;
}

export const deliveryJob = (config: Config): Job => ({
  name: "webhooks",
  tasks: findTasks,
  async run(key, host) {
    // At one message for each of the scheduler's polls, a webhook would fall behind a busy server.
    let hasBacklog = true;
    while (hasBacklog && !host.signal.aborted) hasBacklog = await deliver(Number(key), host, config);
  },
});
