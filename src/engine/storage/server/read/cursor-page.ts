import { type SQL, sql } from "drizzle-orm";
import { badQuery } from "../../../query/names.ts";
import { CURSOR_LENGTH } from "../../../query/query.ts";
import type { Entry } from "../../../schema/context.ts";
import type { Row } from "../../../schema/database.ts";
import { memoizeForCaller } from "../../../schema/memoize-for-caller.ts";
import type { Model } from "../../../schema/model.ts";
import { checkEmbedded, formatCursor, parseCursor } from "../../paging.ts";
import { aliased, joinSql, type Values } from "../../statement.ts";
import type { Flavour, ServerMethod } from "../flavour.ts";
import { bindKey, isReadableKey, parseKey } from "../keys.ts";
import { afterCursor, orderBy, type SortTerm } from "./order.ts";
import { bindOwner, planFor } from "./plan.ts";
import { readRows, serverFor } from "./run.ts";
import { buildSelection, fromClause } from "./selection.ts";

/** The parameters that stand for a row's sorted values. */
type Cursor = (string | null)[];

const readCursor = (row: Row, terms: SortTerm[]): Cursor =>
  terms.map(({ form }, index) => {
    const text = row[`$at${index}`] as string | null;
    if (text === null) return null;
    const member = form.decode(text);
    return member === null ? (form.zero ?? text) : form.encode(member);
  });

const cursorColumns = (terms: SortTerm[]): SQL =>
  joinSql(terms.map(({ form, value }, index) => aliased(form.toText(value), `$at${index}`)));

const fits = (cursor: unknown[], terms: SortTerm[]): cursor is Cursor =>
  cursor.length === terms.length &&
  terms.every(({ form, isNullable }, index) => {
    const value = cursor[index];
    return value === null ? isNullable : typeof value === "string" && form.holds(value);
  });

/** A stretch of the sorted rows that an index can give in order. */
interface Stretch {
  where: SQL;
  terms: SortTerm[];
  /** Whether the first term is null throughout. */
  isNull: boolean;
}

/**
 * The rows after a cursor, in one stretch or two. PostgreSQL's indexes keep nulls at the other end
 * from where they are wanted, so the rows whose first sorted value is null are read on their own.
 */
function planStretches(flavour: Flavour, terms: SortTerm[], nulls: boolean[] | undefined): Stretch[] {
  const [first, ...rest] = terms as [SortTerm, ...SortTerm[]];
  const withoutNulls = [{ ...first, isNullable: false }, ...rest];
  const filled = { where: sql`(${first.value}) is not null`, terms: withoutNulls, isNull: false };
  const empty = { where: sql`(${first.value}) is null`, terms: withoutNulls, isNull: true };
  let stretches = first.descending ? [filled, empty] : [empty, filled];
  if (!first.isNullable) stretches = [{ ...filled, where: sql`true` }];
  if (!nulls) return stretches;
  const start = stretches.findIndex(({ isNull }) => isNull === nulls[0]);
  const [current, ...later] = stretches.slice(start) as [Stretch, ...Stretch[]];
  const after = afterCursor(flavour, withoutNulls, nulls, Number(current.isNull));
  return [{ ...current, where: sql`${current.where} and ${after}` }, ...later];
}

/** Whether an index on the first term alone, which ends in the key, leaves ties in the wrong order. */
const outgrowsIndex = (model: Model, terms: SortTerm[]): boolean =>
  terms.length > model.keys.length + 1 || (terms.length > 1 && terms.some(({ descending }) => descending));

export const cursorPage: ServerMethod<"page"> = async (flavour, model, context, query, scope) => {
  const { caller } = context;
  const plan = planFor(flavour, model, caller, query, scope);
  const owner = bindOwner(flavour, scope);

  /** The sorted values that `after` stands for: those in its cursor, or those of the row that has it as its key. */
  async function resolveCursor(after: string, terms: SortTerm[]): Promise<Cursor> {
    const cursor = parseCursor(after);
    if (cursor && fits(cursor, terms)) return cursor;
    const key = cursor ? undefined : parseKey(flavour, model, after);
    if (key) {
      const isOwnCursor = model.keys.every(({ column }) => flavour.formOf(column).sortsBy !== "number");
      if (terms.length === key.length && isOwnCursor) return key;
      const query = sql`select ${cursorColumns(terms)} ${fromClause(model, terms)} where ${isReadableKey(flavour, model, caller)}`;
      const [row] = await readRows(flavour, model, query, { ...bindKey(key), owner });
      if (row) return readCursor(row, terms);
    }
    throw badQuery("after needs the id of a record, or the cursor from a next link with the same sort");
  }

  const cursor = query.after ? await resolveCursor(query.after, plan.terms) : undefined;
  const nulls = cursor?.map((value) => value === null);
  const at = Object.fromEntries((cursor ?? []).map((value, index) => [`at${index}`, value]));
  const values: Values = { ...at, owner };
  const memoize = <T>(name: string, build: () => T): T =>
    memoizeForCaller(model, caller, `cursor ${name} ${nulls} ${plan.id}`, build);

  /**
   * MySQL sorts every remaining row unless an index gives the whole order. So this first finds how far
   * the first term goes within `count` rows, and only the rows up to there are sorted.
   */
  async function findEdge({ where, terms, isNull }: Stretch, count: number): Promise<string | undefined> {
    const first = terms.slice(0, 1);
    const isIndexable = query.sort.length > 0 && !first[0]?.join && !isNull;
    if (flavour.sortsIncrementally || !isIndexable || !outgrowsIndex(model, terms)) return undefined;
    const edge = memoize(
      `edge ${count}`,
      () =>
        sql`select ${cursorColumns(first)} ${fromClause(model, terms)} where ${plan.where} and ${where} ${orderBy(flavour, first)} limit 1 offset ${count - 1}`,
    );
    const [row] = await readRows(flavour, model, edge, values);
    return (row && readCursor(row, first)[0]) ?? undefined;
  }

  async function read(stretch: Stretch, count: number, edge?: string): Promise<[Entry, Row][]> {
    const selection = memoize(`${stretch.isNull} ${count} ${edge !== undefined}`, () => {
      const { terms } = stretch;
      const { value, form, descending } = terms[0] as SortTerm;
      const upToEdge = sql`and (${value}) ${sql.raw(descending ? ">=" : "<=")} ${form.fromText(sql.placeholder("edge"))}`;
      const where = sql`${plan.where} and ${stretch.where} ${edge === undefined ? undefined : upToEdge}`;
      const source = { where, terms: stretch.isNull ? terms.slice(1) : terms, limit: sql`limit ${count}` };
      return buildSelection(flavour, model, caller, query.zoom, { ...source, cursorTerms: terms });
    });
    const results = await serverFor(model).read(selection.statements({ ...values, edge }));
    const [rows = []] = results;
    // Rows may have been deleted since the edge was found.
    if (edge !== undefined && rows.length < count) return read(stretch, count);
    checkEmbedded(results, selection.lists);
    return selection.entries(results).map((entry, index) => [entry, rows[index] as Row]);
  }

  const found: [Entry, Row][] = [];
  for (const stretch of memoize("stretches", () => planStretches(flavour, plan.terms, nulls))) {
    const count = query.pageSize + 1 - found.length;
    if (count > 0) found.push(...(await read(stretch, count, await findEdge(stretch, count))));
  }
  const entries = found.slice(0, query.pageSize).map(([entry]) => entry);
  if (found.length <= query.pageSize) return { entries };
  const [last, row] = found[query.pageSize - 1] as [Entry, Row];
  const next = formatCursor(readCursor(row, plan.terms));
  // If the sorted values are too long for a URL, the last key stands for them.
  return { entries, next: next.length > CURSOR_LENGTH ? last.key : next };
};
