import * as v from "valibot";
import { latestCursor, listedModels } from "../../engine/http/change-feed.ts";
import type { RequestContext } from "../../engine/http/request-context.ts";
import type { Place } from "../../engine/schema/api.ts";
import { belongsTo, type Context, hasMany, type Resource, resource } from "../../index.ts";
import { checkUrl } from "../outgoing/index.ts";
import { modelsByName } from "../versions.ts";
import { KEPT_ATTEMPTS } from "./attempt.ts";
import type { Config } from "./config.ts";
import { createSecret } from "./message.ts";
import { deliveryTable, HEALTHY, webhookTable } from "./tables.ts";

const input = v.object({
  url: v.pipe(v.string(), v.maxLength(2000), v.url(), v.examples(["https://example.org/hooks/programme"])),
  resources: v.optional(v.array(v.string())),
  paused: v.optional(v.boolean()),
});

function findResourceFault(names: string[], context: Context): string | undefined {
  const known = listedModels(modelsByName(context as RequestContext)).map(({ name }) => name);
  const unknown = names.filter((name) => !known.includes(name));
  if (unknown.length === 0) return undefined;
  return `/changes does not list "${unknown.join('", "')}". It lists ${known.join(", ") || "nothing yet"}`;
}

export const webhookResource = ({ name, path }: Place, config: Config): Resource =>
  resource({
    name,
    path: path.slice(1),
    plural: "webhooks",
    description: "URLs that are sent each public change",
    table: webhookTable,
    input,
    hidden: ["failures", "signing_secret", "old_secret", "old_secret_until", "root", "cursor", "message"],
    fields: {
      resources: { description: "The resources to hear of, such as talk. Without any, it hears of all" },
      paused: { keep: true, description: "Changes wait while it is paused, and are sent when it resumes" },
      state: {
        description: "ok, retrying, failing (paused after a day of failures) or gone (paused by a 410)",
      },
      failing_since: { holds: "instant" },
      next_attempt_at: { holds: "instant" },
    },
    relations: { deliveries: hasMany(`${name}-delivery`, deliveryTable.webhook_id) },
    reveals: { secret: "Signs the deliveries. It is shown once, when the webhook is created" },
    scope: "admin",
    lists: false,
    access: { read: config.access, create: config.access, update: config.access, delete: config.access },
    async before({ operation, values, reveal, fault }, context) {
      if (operation === "delete") return;
      const resourceFault = values.resources && findResourceFault(values.resources, context);
      if (resourceFault) fault("resources", "notInArray", resourceFault);
      if (values.url)
        await checkUrl(values.url, config).catch(({ message }: Error) => fault("url", "refusedUrl", message));

      const startsAfresh = values.url !== undefined || values.paused === false;
      if (startsAfresh) Object.assign(values, HEALTHY, { root: context.root });
      if (operation !== "create") return;
      reveal.secret = values.signing_secret = createSecret();
      values.cursor = await latestCursor(context.database);
    },
  });

export const deliveryResource = ({ name }: Place, { access }: Config): Resource =>
  resource({
    name: `${name}-delivery`,
    plural: "deliveries",
    description: `A webhook's last ${KEPT_ATTEMPTS} attempts`,
    table: deliveryTable,
    under: "webhook",
    relations: { webhook: belongsTo(name, deliveryTable.webhook_id) },
    fields: {
      at: { holds: "instant" },
      message_id: { description: "The webhook-id header, which a retry repeats" },
      changes: { description: "How many changes the message held" },
      status: { description: "The reply's HTTP status, if there was a reply" },
      next_attempt_at: { holds: "instant" },
    },
    pageSize: KEPT_ATTEMPTS,
    scope: "admin",
    access: { read: access },
  });
