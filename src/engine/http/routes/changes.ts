import { sql } from "drizzle-orm";
import * as v from "valibot";
import type { Reply } from "../../formats/endpoint.ts";
import { linkHeader, recordUrl } from "../../formats/links.ts";
import { HAL } from "../../formats/media-types.ts";
import { readValue } from "../../query/filters.ts";
import { badQuery } from "../../query/names.ts";
import { positiveInteger } from "../../query/parse.ts";
import { LIMITS } from "../../query/query.ts";
import { keyValue } from "../../records/members.ts";
import type { Row } from "../../schema/database.ts";
import type { Model } from "../../schema/model.ts";
import { isTracked, logName } from "../../storage/index.ts";
import { statement } from "../../storage/statement.ts";
import type { RequestContext, RouteEndpoint } from "../request-context.ts";
import { checkParameters } from "./action.ts";
import { builtInEndpoint } from "./built-in.ts";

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

const slot = sql.placeholder;
const LOG = sql`select seq, resource, key, gone, at from hallway_changes where seq > ${slot("after")} and at >= ${slot("since")}
  and +resource in (select value from json_each(${slot("resources")})) order by seq limit ${slot("limit")} + 0`;
const END = sql`select (select coalesce(max(seq), 0) from hallway_changes) as seq,
  (select value from hallway_state where name = 'history') as history,
  exists (select 1 from hallway_state where name = 'restored') as restored`;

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

function refuseForeignCursor({ seq, history }: Cursor, end: Row): void {
  const sameHistory = history === undefined ? !end.restored : history === end.history;
  if (seq > Number(end.seq) || (seq > 0 && !sameHistory))
    throw badQuery("after is of other data, or of this data before a restore. Start again without it");
}

async function changes(context: RequestContext, models: Map<string, Model>): Promise<Reply> {
  checkParameters(context, Object.keys(PARAMETERS));
  const { base, url, database } = context;
  const [after, since, size] = ["after", "since", "page_size"].map((name) => url.searchParams.get(name));
  const cursor = parseCursor(after || "0");
  const limit = size === null ? LIMITS.pageSize : positiveInteger("page_size", size, LIMITS.pageSize);
  const from = since ? String(readValue("since", "instant", since)) : "";
  const values = { after: cursor.seq, since: from, resources: [...models.keys()], limit: limit + 1 };
  const [found = [], [end = {}] = []] = await database.read([statement(LOG, values), statement(END)]);
  refuseForeignCursor(cursor, end);
  const more = found.length > limit;
  const items = found.slice(0, limit).map(({ resource, key, gone, at }) => {
    const model = models.get(resource as string) as Model;
    const href = recordUrl(model, { key: key as string, fields: {}, related: {} }, base);
    return {
      resource: model.name,
      id: keyValue(model, key as string),
      change: gone ? "gone" : "updated",
      at,
      _links: { self: { href } },
    };
  });
  const at = (seq: unknown, time = ""): { href: string } => ({
    href: `${base}/changes?after=${seq}${seq && end.history ? `-${end.history}` : ""}${time && `&since=${time}`}${size ? `&page_size=${limit}` : ""}`,
  });
  const links = { self: at(cursor.seq, from), next: at((more ? found[limit - 1] : end)?.seq) };
  return {
    body: JSON.stringify({ _links: links, _embedded: { changes: items }, count: items.length, more }),
    headers: linkHeader(links),
  };
}

/** The feed of public changes, the same for every caller. A record under another shows as its parent. */
export function changesEndpoints(models: Map<string, Model>): RouteEndpoint[] {
  const tracked = new Map(
    [...models.values()]
      .filter((model) => isTracked(model) && !model.parent)
      .map((model) => [logName(model), model]),
  );
  const summary = "List what has changed or gone, in order";
  const get = {
    summary,
    produces: [HAL],
    cache: true,
    parameters: PARAMETERS,
    gives: Changes,
    run: (context: RequestContext) => changes(context, tracked),
  };
  return tracked.size > 0 ? [builtInEndpoint("changes", "/changes", get)] : [];
}
