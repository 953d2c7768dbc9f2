import { ensureTables, type Plugin, role } from "../../index.ts";
import { schedule } from "../scheduler.ts";
import { secretAction, testAction } from "./actions.ts";
import type { WebhookOptions } from "./config.ts";
import { deliveryJob } from "./job.ts";
import { deliveryResource, webhookResource } from "./resources.ts";
import { deliveryTable, webhookTable } from "./tables.ts";

/**
 * Serves `/webhook`, and sends each webhook the items of `/changes`, signed, in order and at least once.
 *
 * @example api({ name: "library", services: [book], use: [accounts(), webhooks()] })
 */
export function webhooks(options: WebhookOptions = {}): Plugin {
  const config = { ...options, access: options.access ?? role("admin") };
  const declarations = [webhookResource, deliveryResource, testAction, secretAction];
  return {
    ...ensureTables(webhookTable, deliveryTable),
    givesWay: { name: "webhook", services: (place) => declarations.map((declare) => declare(place, config)) },
    schedule: schedule(deliveryJob(config)),
  };
}
