export { schedule } from "./scheduler.ts";
export type { WebhookOptions } from "./webhooks/config.ts";
export { webhooks } from "./webhooks/index.ts";
