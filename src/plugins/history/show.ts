import { type SQL, sql } from "drizzle-orm";
import { LIMITS } from "../../engine/query/query.ts";
import type { Context, Fields } from "../../engine/schema/context.ts";
import { Problem } from "../../engine/schema/problem.ts";
import { rows, statement } from "../../engine/storage/statement.ts";
import { type ChosenRow, loadChanges } from "./changes.ts";
import { type Config, expiredUpTo } from "./config.ts";
import { pageLinks, readNumber, readPaging } from "./paging.ts";
import { type Reader, readerOf } from "./reader.ts";
import { readSubject } from "./subject.ts";
import { type Group, summarise } from "./summary.ts";
import { changedRows, entries } from "./tables.ts";

export const CHANGES_PER_PAGE = 5000;

type Stored = typeof entries.$inferSelect & { undone_by: number | null };
type Counted = ChosenRow & Pick<Group, "verb" | "count"> & { entry: number };

const SELECT_ENTRIES = sql`select ${entries}.*,
  (select max(id) from ${entries} as undo where undo.undoes = ${entries.id}) as undone_by from ${entries}`;

export const entryUrl = ({ base }: Context, { place }: Pick<Config, "place">, id: number): string =>
  `${base}${place.path}/${id}`;

const isKept = (config: Config): SQL => sql`${entries.at} > ${expiredUpTo(config)}`;

const hasVisibleRow = ({ visible }: Reader): SQL =>
  sql`exists (select 1 from ${changedRows} where ${changedRows.entry} = ${entries.id} and ${visible})`;

function whyNotUndoable({ sealed, undone_by }: Stored): string | undefined {
  if (sealed) return `It cannot be undone, because ${sealed}`;
  return undone_by === null ? undefined : `It was undone by entry ${undone_by}`;
}

/** The entries as the reader sees them. Summaries and counts cover only the records that they may read. */
async function describe(reader: Reader, config: Config, found: Stored[]): Promise<Fields[]> {
  const { context, tables, visible } = reader;
  const ids = JSON.stringify(found.map(({ id }) => id));
  const counted = await rows<Counted>(
    context.database,
    sql`select entry, "table", min(seq) as seq, count(*) as count,
        case when "before" is null then 'created' when "after" is null then 'deleted' else 'changed' end as verb
      from ${changedRows} where entry in (select value from json_each(${ids})) and ${visible} group by entry, "table", verb`,
  );
  const changes = await loadChanges(
    reader,
    counted.filter(({ count }) => count === 1),
  );
  const byEntry = Map.groupBy(counted, ({ entry }) => entry);
  return found.map((stored) => {
    const { id, at, by, summary, undoes, undone_by } = stored;
    const groups = [...tables.values()].flatMap(({ name, model }) =>
      (byEntry.get(id) ?? [])
        .filter(({ table }) => table === name)
        .map(({ verb, count, seq }) => ({ verb, count, model, change: changes.get(seq) })),
    );
    const refusal = whyNotUndoable(stored);
    const self = entryUrl(context, config, id);
    return {
      id,
      at,
      by,
      summary: summarise(summary, groups),
      undoes,
      undone_by,
      undoable: !refusal,
      not_undoable: refusal,
      total_changes: groups.reduce((sum, { count }) => sum + count, 0),
      _links: { self: { href: self }, undo: refusal ? undefined : { href: `${self}/undo` } },
    };
  });
}

export async function listEntries(context: Context, config: Config): Promise<Fields> {
  const reader = readerOf(context);
  const subject = readSubject(reader, ["page", "page_size", "until"]);
  const paging = readPaging(context, 25, LIMITS.pageSize);
  const until = readNumber(context, "until");
  const isWanted = subject
    ? sql`${entries.id} in (select entry from ${changedRows} where ${subject.matches} and ${reader.visible})`
    : hasVisibleRow(reader);
  const where = sql`where ${entries.id} <= ${until ?? Number.MAX_SAFE_INTEGER} and ${isKept(config)} and ${isWanted}`;
  const [found, [totals]] = (await context.database.read([
    statement(sql`${SELECT_ENTRIES} ${where} order by id desc ${paging.sql}`),
    statement(sql`select count(*) as total, max(id) as newest from ${entries} ${where}`),
  ])) as unknown as [Stored[], [{ total: number; newest: number | null }]];
  const { total, newest } = totals;
  // The other pages leave out the entries that are made meanwhile, which would shift them.
  const pinned = newest === null ? {} : { until: String(until ?? newest) };
  return {
    _links: pageLinks(context, context.base + config.place.path, paging, total, pinned),
    _embedded: { history: await describe(reader, config, found) },
    page_count: Math.ceil(total / paging.size),
    page_size: paging.size,
    total_items: total,
    page: paging.page,
  };
}

/** An entry with a page of its changes. It is a 404 if it has expired, or the caller may read none of it. */
export async function showEntry(
  context: Context,
  config: Config,
  id: number | string,
  size = CHANGES_PER_PAGE,
): Promise<Fields> {
  const reader = readerOf(context);
  const matches = readSubject(reader, ["page", "page_size"])?.matches ?? sql`1`;
  const paging = readPaging(context, size, CHANGES_PER_PAGE);
  const number = /^[1-9]\d{0,14}$/.test(String(id)) ? Number(id) : 0;
  const wanted = sql`from ${changedRows} where entry = ${number} and ${matches} and ${reader.visible}`;
  const order = sql`(select key from json_each(${JSON.stringify([...reader.tables.keys()])}) where value = ${changedRows.table})`;
  const [found, chosen, [{ total }]] = (await context.database.read([
    statement(sql`${SELECT_ENTRIES} where id = ${number} and ${isKept(config)} and ${hasVisibleRow(reader)}`),
    statement(sql`select seq, "table" ${wanted} order by ${order}, seq ${paging.sql}`),
    statement(sql`select count(*) as total ${wanted}`),
  ])) as unknown as [Stored[], ChosenRow[], [{ total: number }]];
  if (found.length === 0)
    throw new Problem(
      "not-found",
      `There is no such entry in the history, which keeps each for ${config.days} days`,
    );
  const [[entry], changes] = await Promise.all([
    describe(reader, config, found),
    loadChanges(reader, chosen),
  ]);
  const { _links, ...members } = entry as Fields;
  const { next, prev } = pageLinks(context, entryUrl(context, config, number), paging, total, {
    page_size: String(paging.size),
  });
  return {
    ...members,
    changes: chosen.flatMap(({ seq }) => changes.get(seq) ?? []),
    _links: { ...(_links as Fields), next, prev, collection: { href: context.base + config.place.path } },
  };
}
