import * as v from "valibot";
import type { Reply } from "../../formats/endpoint.ts";
import { linkHeader } from "../../formats/links.ts";
import { EVENT_STREAM, HAL } from "../../formats/media-types.ts";
import { badQuery } from "../../query/names.ts";
import { LIMITS } from "../../query/query.ts";
import { parsePositiveInteger, parseValue } from "../../query/values.ts";
import type { Api, Plugin } from "../../schema/api.ts";
import { givesWay, isInAppDatabase, type Model } from "../../schema/model.ts";
import { ChangeItem, changesAfter, Link, listedModels, parseCursor } from "../change-feed.ts";
import type { RequestContext, RouteEndpoint } from "../request-context.ts";
import { builtInEndpoint, checkParameters } from "./action.ts";

const PARAMETERS = {
  since: "Start at this RFC 3339 or Unix time",
  after: "Where the last reply left off. Take it from the next link",
  page_size: `How many changes a reply holds, at most ${LIMITS.pageSize}`,
};

const Changes = v.object({
  _links: v.object({ self: Link, next: Link }),
  _embedded: v.object({ changes: v.array(ChangeItem) }),
  count: v.number(),
  more: v.boolean(),
});

async function listChanges(context: RequestContext, live: Plugin | undefined): Promise<Reply | Response> {
  checkParameters(context, Object.keys(PARAMETERS));
  const { base, url, database, request } = context;
  const { models } = context.apiVersion;
  const [after, time, size] = ["after", "since", "page_size"].map((name) => url.searchParams.get(name));
  const limit = size === null ? LIMITS.pageSize : parsePositiveInteger("page_size", size, LIMITS.pageSize);
  const since = time ? String(parseValue("since", "instant", time)) : "";
  if (context.mediaType === EVENT_STREAM && live?.streamChanges) {
    // A client that reconnects keeps its URL, so the header is the later of the two.
    const lastEventId = request.headers.get("last-event-id");
    if (lastEventId) parseCursor(lastEventId, "Last-Event-ID must be the id of an event");
    else if (after) parseCursor(after);
    return live.streamChanges(context, { after: lastEventId || after || (since ? "0" : undefined), since });
  }
  const page = await changesAfter({ database, models, base }, after || "0", { since, limit });
  if (!page)
    throw badQuery("after is of other data, or of this data before a restore. Start again without it");

  const lang = url.searchParams.get("lang");
  const kept = `${size ? `&page_size=${limit}` : ""}${lang ? `&lang=${encodeURIComponent(lang)}` : ""}`;
  const linkAfter = (cursor: string, from = ""): { href: string } => ({
    href: `${base}/changes?after=${cursor}${from && `&since=${from}`}${kept}`,
  });
  const { items, more } = page;
  const links = { self: linkAfter(page.self, since), next: linkAfter(page.next) };
  return {
    body: JSON.stringify({ _links: links, _embedded: { changes: items }, count: items.length, more }),
    headers: linkHeader(links),
  };
}

const isAtChanges = ({ name, path = `/${name}` }: Api["services"][number]): boolean => path === "/changes";

export function changesEndpoints(api: Api, models: Map<string, Model>): RouteEndpoint[] {
  const live = api.use.find((plugin) => plugin.streamChanges);
  const hasChanges = listedModels(models).length > 0;
  // A plugin's own resource, such as /source, is not what a listener has come for.
  const served = [...models.values()].filter((model) => !givesWay(model));
  // A listener may wait for the first built service, but must not wait for changes that no trigger logs.
  const mayWait = live && served.every(isInAppDatabase) && !api.services.some(isAtChanges);
  if (!hasChanges && !mayWait) return [];
  return [
    builtInEndpoint(
      "changes",
      "/changes",
      {
        summary: "List what has changed or gone, in order",
        produces: live ? [HAL, EVENT_STREAM] : [HAL],
        cache: true,
        parameters: PARAMETERS,
        gives: Changes,
        run: (context) => listChanges(context, live),
      },
      hasChanges,
    ),
  ];
}
