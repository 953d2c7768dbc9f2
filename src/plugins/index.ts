export { type LiveChangesOptions, liveChanges } from "./live/index.ts";
export { schedule } from "./scheduler.ts";
export type { WebhookOptions } from "./webhooks/config.ts";
export { webhooks } from "./webhooks/index.ts";
