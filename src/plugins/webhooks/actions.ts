import { and, eq, sql } from "drizzle-orm";
import * as v from "valibot";
import type { Place } from "../../engine/schema/api.ts";
import { type Action, action, type Context, Problem } from "../../index.ts";
import { attempt, logAttempt } from "./attempt.ts";
import { DAY_MS } from "./backoff.ts";
import type { Config } from "./config.ts";
import { createMessage, createSecret } from "./message.ts";
import { type Webhook, webhookTable } from "./tables.ts";

async function findWebhook({ db, params: { webhook_id: id = "" } }: Context): Promise<Webhook> {
  const [found] = /^[1-9]\d*$/.test(id)
    ? await db
        .select()
        .from(webhookTable)
        .where(eq(webhookTable.id, Number(id)))
    : [];
  if (!found) throw new Problem("not-found", "There is no such webhook");
  return found;
}

export const testAction = ({ name, path }: Place, config: Config): Action =>
  action({
    name: `${name}-test`,
    path: `${path}/:webhook_id/test`,
    description: "Tries a webhook's receiver",
    post: {
      summary: "Send a signed message that holds no changes, and report the attempt",
      access: config.access,
      scope: "admin",
      output: v.looseObject({
        ok: v.boolean(),
        status: v.nullable(v.number()),
        error: v.nullable(v.string()),
      }),
      async handle(context) {
        const { db } = context;
        const webhook = await findWebhook(context);
        const { made } = await attempt(webhook, createMessage("test", []), config);
        // The receiver is back, so what it is owed need not wait for the next retry.
        const retryNow = db
          .update(webhookTable)
          .set({ next_attempt_at: made.at })
          .where(and(eq(webhookTable.id, webhook.id), eq(webhookTable.state, "retrying")));
        await db.batch([...logAttempt(db, webhook.id, made), ...(made.ok ? [retryNow] : [])]);
        return made;
      },
    },
  });

export const secretAction = ({ name, path }: Place, { access }: Config): Action =>
  action({
    name: `${name}-secret`,
    path: `${path}/:webhook_id/secret`,
    description: "Rotates a webhook's secret",
    post: {
      summary: "Make a new secret, and sign with the old one too for a day",
      access,
      scope: "admin",
      headers: { "cache-control": "no-store" },
      reveals: ["secret"],
      output: v.object({ secret: v.optional(v.string()), old_secret_until: v.string() }),
      async handle(context) {
        const { id } = await findWebhook(context);
        const secret = createSecret();
        const old_secret_until = new Date(Date.now() + DAY_MS).toISOString();
        await context.db
          .update(webhookTable)
          .set({ signing_secret: secret, old_secret: sql`${webhookTable.signing_secret}`, old_secret_until })
          .where(eq(webhookTable.id, id));
        return { secret, old_secret_until };
      },
    },
  });
