import { Buffer } from "node:buffer";
import { type SQL, sql } from "drizzle-orm";
import { index, integer, primaryKey, sqliteTable, text } from "drizzle-orm/sqlite-core";
import type { Outcome } from "../../engine/storage/observed-database.ts";
import { type Database, guard, Problem, type Statement, statement } from "../../index.ts";
import type { Fingerprint } from "./fingerprint.ts";

const KEPT_MS = 24 * 3600 * 1000;
/** D1 holds 2 MB in a row, and a list's reply can be larger. */
const PART_BYTES = 2 ** 20;

/** A key that has been used. Its row commits with the request's first write. */
export const usedKeys = sqliteTable(
  "hallway_idempotency",
  {
    /** A hash of the caller and the key. */
    id: text().primaryKey(),
    at: integer().notNull(),
    head: text().notNull(),
    body: text(),
    size: integer().notNull(),
    /** What the reply can be made from, if the process stops before it has stored it. */
    records: text(),
    outcome: text(),
  },
  (table) => [index("hallway_idempotency_at").on(table.at)],
);

/** A key's reply as JSON, in parts of base64. */
export const replies = sqliteTable(
  "hallway_idempotency_replies",
  {
    id: text()
      .notNull()
      .references(() => usedKeys.id, { onDelete: "cascade" }),
    part: integer().notNull(),
    data: text().notNull(),
  },
  (table) => [primaryKey({ columns: [table.id, table.part] })],
);

export type KeptOutcome = Omit<Outcome, "keys">;

export interface Use<Reply> extends Fingerprint {
  at: number;
  /** The keys of the records that the reply shows. */
  records: string[] | undefined;
  outcome: KeptOutcome;
  reply: Reply | undefined;
}

/** Says that a request with the same key has committed first. */
export class KeyTaken extends Problem {
  constructor() {
    super("conflict", "Another request has just used this Idempotency-Key");
  }
}

const [ID, OLDEST, AT, HEAD, BODY, SIZE, OUTCOME, PART, DATA] =
  "id oldest at head body size outcome part data".split(" ").map((name) => sql.placeholder(name));

const FIND = sql`select * from ${usedKeys} where id = ${ID} and at > ${OLDEST}`;
const FIND_REPLY = sql`select data from ${replies} where id = ${ID} order by part`;
/** Each new key takes a few old ones away, so that no request pays for a whole day's. */
const EXPIRE = sql`delete from ${usedKeys} where id in (
  select id from ${usedKeys} where id = ${ID} and at <= ${OLDEST}
  union all select id from (select id from ${usedKeys} where at <= ${OLDEST} limit 100))`;
const IS_FREE = sql`not exists (select 1 from ${usedKeys} where id = ${ID})`;
const INSERT = sql`insert into ${usedKeys} (id, at, head, body, size, outcome) values (${ID}, ${AT}, ${HEAD}, ${BODY}, ${SIZE}, ${OUTCOME})`;
const SETTLE = sql`update ${usedKeys} set records = null, outcome = null, body = ${BODY}, size = ${SIZE} where id = ${ID}`;
const HAS_NO_REPLY = sql`not exists (select 1 from ${replies} where id = ${ID})`;
const INSERT_PART = sql`insert into ${replies} (id, part, data) values (${ID}, ${PART}, ${DATA})`;

export async function findUse<Reply>(database: Database, id: string): Promise<Use<Reply> | undefined> {
  const values = { id, oldest: Date.now() - KEPT_MS };
  const [[row] = [], parts = []] = await database.read([
    statement(FIND, values),
    statement(FIND_REPLY, values),
  ]);
  if (!row) return undefined;
  const { records, outcome, ...rest } = row as typeof usedKeys.$inferSelect;
  const reply = Buffer.concat(parts.map(({ data }) => Buffer.from(data as string, "base64"))).toString();
  return {
    ...rest,
    records: records ? JSON.parse(records) : undefined,
    outcome: JSON.parse(outcome ?? "{}"),
    reply: reply ? JSON.parse(reply) : undefined,
  };
}

/** For the start of a batch, which then fails with `KeyTaken` unless the key is free. */
export function claim(id: string, { head, body, size }: Fingerprint, outcome: KeptOutcome = {}): Statement[] {
  const at = Date.now();
  const json = JSON.stringify(outcome);
  const values = {
    id,
    at,
    oldest: at - KEPT_MS,
    head,
    body,
    size,
    outcome: json.length < PART_BYTES / 2 ? json : null,
  };
  return [statement(EXPIRE, values), guard(IS_FREE, values, () => new KeyTaken()), statement(INSERT, values)];
}

export const noteRecords = (id: string, keys: SQL): Statement =>
  statement(sql`update ${usedKeys} set records = ${keys} where ${usedKeys.id} = ${id}`);

/** Stores a claimed key's reply. The batch fails with `KeyTaken` if it has one, so that all get the same. */
export function keepReply(id: string, { body, size }: Fingerprint, reply: unknown): Statement[] {
  const bytes = Buffer.from(JSON.stringify(reply));
  const parts = Array.from({ length: Math.ceil(bytes.length / PART_BYTES) }, (_, part) => {
    const data = bytes.subarray(part * PART_BYTES, (part + 1) * PART_BYTES).toString("base64");
    return statement(INSERT_PART, { id, part, data });
  });
  return [guard(HAS_NO_REPLY, { id }, () => new KeyTaken()), statement(SETTLE, { id, body, size }), ...parts];
}
