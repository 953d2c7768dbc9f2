import * as v from "valibot";
import type { Reply } from "../../formats/endpoint.ts";
import { linkHeader, recordUrl } from "../../formats/links.ts";
import { HAL } from "../../formats/media-types.ts";
import { badQuery } from "../../query/names.ts";
import { LIMITS } from "../../query/query.ts";
import { parsePositiveInteger, parseValue } from "../../query/values.ts";
import { parseKey } from "../../records/members.ts";
import type { Model } from "../../schema/model.ts";
import { isTracked, type LogState, readChanges } from "../../storage/index.ts";
import type { RequestContext, RouteEndpoint } from "../request-context.ts";
import { builtInEndpoint, checkParameters } from "./action.ts";

const PARAMETERS = {
  since: "Start at this RFC 3339 or Unix time",
  after: "Where the last reply left off. Take it from the next link",
  page_size: `How many changes a reply holds, at most ${LIMITS.pageSize}`,
};
const Link = v.object({ href: v.string() });
const Changes = v.object({
  _links: v.object({ self: Link, next: Link }),
  _embedded: v.object({
    changes: v.array(
      v.object({
        resource: v.string(),
        id: v.union([v.number(), v.string()]),
        change: v.picklist(["updated", "gone"]),
        at: v.string(),
        _links: v.object({ self: Link }),
      }),
    ),
  }),
  count: v.number(),
  more: v.boolean(),
});

interface Cursor {
  seq: number;
  /** Missing from the cursors of release 0.1.0. */
  history: string | undefined;
}

function parseCursor(text: string): Cursor {
  const match = /^(\d{1,15})(?:-([\da-f]{12}))?$/.exec(text);
  if (!match) throw badQuery("after must be taken from a next link");
  return { seq: Number(match[1]), history: match[2] };
}

function refuseForeignCursor({ seq, history }: Cursor, end: LogState): void {
  const isSameHistory = history === undefined ? !end.restored : history === end.history;
  if (seq > end.seq || (seq > 0 && !isSameHistory))
    throw badQuery("after is of other data, or of this data before a restore. Start again without it");
}

async function listChanges(context: RequestContext, models: Model[]): Promise<Reply> {
  checkParameters(context, Object.keys(PARAMETERS));
  const { base, url, database } = context;
  const [after, time, size] = ["after", "since", "page_size"].map((name) => url.searchParams.get(name));
  const cursor = parseCursor(after || "0");
  const limit = size === null ? LIMITS.pageSize : parsePositiveInteger("page_size", size, LIMITS.pageSize);
  const since = time ? String(parseValue("since", "instant", time)) : "";
  const { changes, end } = await readChanges(database, {
    models,
    after: cursor.seq,
    since,
    limit: limit + 1,
  });
  refuseForeignCursor(cursor, end);

  const more = changes.length > limit;
  const items = changes.slice(0, limit).map(({ resource, model, key, gone, at }) => ({
    resource,
    // Only built services are retired, and they all have integer keys and the usual path.
    id: model ? parseKey(model, key) : Number(key),
    change: gone ? "gone" : "updated",
    at,
    _links: {
      self: {
        href: model ? recordUrl(model, { key, fields: {}, related: {} }, base) : `${base}/${resource}/${key}`,
      },
    },
  }));
  const linkAfter = (seq: number | undefined, from = ""): { href: string } => {
    const position = seq && end.history ? `${seq}-${end.history}` : seq;
    return {
      href: `${base}/changes?after=${position}${from && `&since=${from}`}${size ? `&page_size=${limit}` : ""}`,
    };
  };
  const links = {
    self: linkAfter(cursor.seq, since),
    next: linkAfter((more ? changes[limit - 1] : end)?.seq),
  };
  return {
    body: JSON.stringify({ _links: links, _embedded: { changes: items }, count: items.length, more }),
    headers: linkHeader(links),
  };
}

/** The feed of public changes, which is the same for every caller. A change to a child is listed as its parent's. */
export function changesEndpoints(models: Map<string, Model>): RouteEndpoint[] {
  const tracked = [...models.values()].filter((model) => isTracked(model) && !model.parent);
  if (tracked.length === 0) return [];
  return [
    builtInEndpoint("changes", "/changes", {
      summary: "List what has changed or gone, in order",
      produces: [HAL],
      cache: true,
      parameters: PARAMETERS,
      gives: Changes,
      run: (context) => listChanges(context, tracked),
    }),
  ];
}
