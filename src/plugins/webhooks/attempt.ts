import { and, desc, eq, lte, sql } from "drizzle-orm";
import type { BatchQuery } from "../../engine/schema/database.ts";
import { type DrizzleDatabase, statement } from "../../index.ts";
import { CallFailure, checkedFetch, type OutgoingOptions, RefusedUrl } from "../outgoing/index.ts";
import { signedHeaders } from "./message.ts";
import { type Attempt, deliveryTable, type Message, type Webhook, webhookTable } from "./tables.ts";

export const KEPT_ATTEMPTS = 100;
const TIMEOUT_MS = 15_000;

type CallOptions = OutgoingOptions & { signal?: AbortSignal };

type Outcome = Pick<Attempt, "ok" | "status" | "error"> & { retryAfter: string | null };

function describeStatus(status: number): string {
  const isRedirect = status >= 300 && status < 400;
  return `The receiver answered ${status}${isRedirect ? ". Redirects are not followed: change the URL" : ""}`;
}

async function post(webhook: Webhook, message: Message, options: CallOptions): Promise<Outcome> {
  try {
    const { status, headers } = await checkedFetch(webhook.url, {
      ...options,
      method: "POST",
      headers: signedHeaders(webhook, message, Date.now()),
      body: message.body,
      redirects: 0,
      timeoutMs: TIMEOUT_MS,
      // Only the status counts, and a body may have no end.
      maxBytes: 0,
      truncate: true,
    });
    const ok = status >= 200 && status < 300;
    return { ok, status, error: ok ? null : describeStatus(status), retryAfter: headers.get("retry-after") };
  } catch (error) {
    if (!(error instanceof CallFailure || error instanceof RefusedUrl)) throw error;
    return { ok: false, status: null, error: error.message, retryAfter: null };
  }
}

/** Sends a message once. A failure to reach the receiver is in the result, and is not thrown. */
export async function attempt(
  webhook: Webhook,
  message: Message,
  options: CallOptions,
): Promise<{ made: Attempt; retryAfter: string | null }> {
  const started = Date.now();
  const { retryAfter, ...outcome } = await post(webhook, message, options);
  const made = {
    at: new Date(started).toISOString(),
    message_id: message.id,
    type: message.type,
    changes: message.changes,
    ...outcome,
    duration_ms: Date.now() - started,
    next_attempt_at: null,
  };
  return { made, retryAfter };
}

/** Adds an attempt to the log, unless its webhook was deleted meanwhile, and drops the oldest. */
export function logAttempt(db: DrizzleDatabase, webhookId: number, made: Attempt): BatchQuery[] {
  const names = Object.keys(made).map((name) => sql.identifier(name));
  const isOwn = eq(deliveryTable.webhook_id, webhookId);
  const newestDropped = db
    .select({ id: deliveryTable.id })
    .from(deliveryTable)
    .where(isOwn)
    .orderBy(desc(deliveryTable.id))
    .limit(1)
    .offset(KEPT_ATTEMPTS);
  const values = Object.values(made).map((value) => sql`${value}`);
  return [
    statement(sql`insert into ${deliveryTable} (webhook_id, ${sql.join(names, sql`, `)})
      select id, ${sql.join(values, sql`, `)} from ${webhookTable} where id = ${webhookId}`),
    db.delete(deliveryTable).where(and(isOwn, lte(deliveryTable.id, newestDropped))),
  ];
}
