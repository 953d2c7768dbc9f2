import type { Webhook } from "./tables.ts";

const FIRST_DELAY_MS = 1000;
const MAX_DELAY_MS = 3_600_000;
export const DAY_MS = 86_400_000;

type Health = Pick<Webhook, "state" | "failures" | "failing_since" | "next_attempt_at"> & { paused?: true };

/** The header holds seconds or a date. Anything else asks for no wait. */
function parseRetryAfter(header: string, now: number): number {
  const wait = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - now;
  return Math.min(wait || 0, DAY_MS);
}

/** What becomes of a webhook after a failed attempt. */
export function afterFailure(
  before: Pick<Webhook, "failures" | "failing_since">,
  { status, retryAfter }: { status: number | null; retryAfter?: string | null },
  now: number,
): Health {
  const failing_since = before.failing_since ?? new Date(now).toISOString();
  const failed = { failures: before.failures + 1, failing_since, next_attempt_at: null };
  if (status === 410) return { ...failed, state: "gone", paused: true };
  if (now - Date.parse(failing_since) >= DAY_MS) return { ...failed, state: "failing", paused: true };
  // The jitter keeps webhooks that failed together from returning together.
  const backoff = Math.min(FIRST_DELAY_MS * 2 ** before.failures, MAX_DELAY_MS) * (1 + Math.random() / 10);
  const delay = Math.max(backoff, parseRetryAfter(retryAfter ?? "", now));
  return { ...failed, state: "retrying", next_attempt_at: new Date(now + delay).toISOString() };
}
