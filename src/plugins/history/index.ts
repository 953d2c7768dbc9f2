import type { RequestContext } from "../../engine/http/request-context.ts";
import { role } from "../../engine/schema/access.ts";
import type { Plugin } from "../../engine/schema/api.ts";
import type { Model } from "../../engine/schema/model.ts";
import { ensureTables } from "../../engine/storage/index.ts";
import { schedule } from "../scheduler.ts";
import type { HistoryOptions } from "./config.ts";
import { expiry } from "./expiry.ts";
import { beginEntry, nameOf } from "./naming.ts";
import { recordedTables } from "./recorded.ts";
import { historyRoutes } from "./routes.ts";
import { entryUrl } from "./show.ts";
import { changedRows, entries, keptFiles, openEntry } from "./tables.ts";
import { historyTriggers } from "./triggers.ts";

/**
 * Records who changed what, in the same commit, and serves it at `/history`.
 *
 * @example api({ name: "library", services: [book], use: [accounts(), history({ access: role("admin") })] })
 */
export function history(options: HistoryOptions = {}): Plugin {
  const { access = role("admin", "organiser"), erase = role("admin"), days = 90, others = [] } = options;
  const { beforeUndo = () => {}, validates = (table) => table.startsWith("built_") } = options;
  if (!(days >= 0 && days < 100_000))
    throw new Error("The days of history() must be a number from 0 to 99,999");
  return {
    ...ensureTables(entries, changedRows, keptFiles, openEntry),
    triggers: (models: Model[], columns) =>
      historyTriggers(recordedTables(days > 0 ? models : [], others), columns),
    schedule: schedule(expiry({ days })),
    givesWay: {
      name: "history",
      services: (place) => historyRoutes({ access, erase, days, others, validates, beforeUndo, place }),
    },
    async aroundWrite(context, next) {
      // A job's context has no route.
      const { endpoint, handler, apiVersion, caller, request } = context as RequestContext;
      const resource = apiVersion.models.get(endpoint?.service)?.resource;
      const isAnonymous = resource?.history === "anonymous" && request.method === "POST";
      if (days === 0 || (isAnonymous && caller.id === null)) return next();
      const recording = beginEntry(context, {
        by: isAnonymous ? null : nameOf(caller),
        summary: endpoint?.role === "action" ? handler.summary : null,
      });
      context.onBatch(() => recording.surround());
      const response = await next();
      const place = apiVersion.api.places?.history;
      if (recording.id !== undefined && place && access(caller))
        response.headers.append("link", `<${entryUrl(context, { place }, recording.id)}>; rel="history"`);
      return response;
    },
  };
}
