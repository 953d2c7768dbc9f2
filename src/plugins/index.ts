export type { HistoryOptions } from "./history/config.ts";
export { history } from "./history/index.ts";
export { idempotency } from "./idempotency/index.ts";
export { type LiveChangesOptions, liveChanges } from "./live/index.ts";
export { schedule } from "./scheduler.ts";
export type { SourceImporter } from "./sources/importer.ts";
export { sources } from "./sources/index.ts";
export type { WebhookOptions } from "./webhooks/config.ts";
export { webhooks } from "./webhooks/index.ts";
