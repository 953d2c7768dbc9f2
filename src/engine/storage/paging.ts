import { LIMITS, type Query } from "../query/query.ts";
import type { Row, SqlValue } from "../schema/database.ts";
import { memoizeByObject } from "../schema/memo.ts";
import { Problem } from "../schema/problem.ts";
import type { RelationScope } from "./record-store.ts";

const shapeOf = memoizeByObject(({ where, search, since, editable, sort, zoom, languages }: Query): string =>
  JSON.stringify([where, search, since, editable, sort, zoom, languages]),
);

/** Tells apart the queries that need different SQL. */
export const memoKey = (query: Query, scope?: RelationScope): string =>
  scope ? shapeOf(query) + JSON.stringify([scope.owner.name, scope.relation.name]) : shapeOf(query);

/** An embedded list is never cut short. A page that embeds too much is refused, unless it has only one record. */
export function checkEmbedded(results: Row[][], zoom: readonly string[]): void {
  const count = zoom.reduce((sum, _, index) => sum + (results[index + 1] as Row[]).length, 0);
  if (count <= LIMITS.embedded || results[0]?.length === 1) return;
  throw new Problem(
    "bad-query",
    `A reply is limited to ${LIMITS.embedded} embedded rows. Ask for a smaller page, or follow the relation's link`,
  );
}

const CURSOR_PREFIX = "~";
const BASE64URL = { alphabet: "base64url", omitPadding: true } as const;

export const formatCursor = (values: SqlValue[]): string =>
  CURSOR_PREFIX + new TextEncoder().encode(JSON.stringify(values)).toBase64(BASE64URL);

/** The values that a cursor holds, or undefined if the text is not a cursor. */
export function parseCursor(text: string): SqlValue[] | undefined {
  if (!text.startsWith(CURSOR_PREFIX)) return undefined;
  try {
    const values: unknown = JSON.parse(
      new TextDecoder().decode(Uint8Array.fromBase64(text.slice(1), BASE64URL)),
    );
    const isScalar = (value: unknown): boolean => value === null || typeof value !== "object";
    return Array.isArray(values) && values.every(isScalar) ? values : undefined;
  } catch {
    return undefined;
  }
}
