import { expect, test } from "bun:test";
import { createClient } from "@libsql/client/web";
import { asProblem } from "../../src/engine/storage/index.ts";
import { d1 } from "../../src/platform/cloudflare/index.ts";
import { libsql } from "../../src/platform/libsql.ts";
import { scratch } from "../support/processes.ts";
import { NEEDS_SQLD, sqld } from "../support/sqld.ts";

const SELECT = [{ sql: "select 1 as one", params: [] }];

/** The local D1 has no outages, so a binding plays them. */
function failing(message, times) {
  const binding = {
    calls: 0,
    prepare: () => ({ bind: () => ({}) }),
    async batch() {
      if (++binding.calls <= times) throw new Error(`D1_ERROR: ${message}`);
      return [{ results: [{ one: 1 }] }];
    },
  };
  return binding;
}

const UNAVAILABLE = { status: 503, headers: { "retry-after": "2" } };

test.each([
  "Internal error in D1 DB storage caused object to be reset.",
  "Cannot resolve D1 DB due to transient issue on remote node.",
  "Can't read from request stream because client disconnected.",
  "D1 DB's isolate exceeded its memory limit and was reset.",
  "D1 DB reset because its code was updated.",
  "Network connection lost.",
])("after %j a read is repeated, and a write is a 503", async (message) => {
  expect(await d1(failing(message, 1)).read(SELECT)).toEqual([[{ one: 1 }]]);
  const binding = failing(message, 1);
  expect(await d1(binding).write(SELECT).catch(asProblem)).toMatchObject(UNAVAILABLE);
  expect(binding.calls).toBe(1);
});

test.each([
  ["Network connection lost.", 3, 503, /out of reach/],
  ["D1 DB is overloaded. Too many requests queued.", 1, 503, /overloaded/],
  ["attempt to write a readonly database: SQLITE_READONLY", 1, 503, /read-only/],
  ["database is locked: SQLITE_BUSY", 1, 503, /locked/],
  ["string or blob too big: SQLITE_TOOBIG", 1, 413, /larger/],
  ["no such column: overloaded at offset 7: SQLITE_ERROR", 1, 500, /\(no such column: overloaded\)/],
  ["no such collation sequence: klingon: SQLITE_ERROR", 1, 500, /klingon/],
  ["no such module: vec0: SQLITE_ERROR", 1, 500, /vec0/],
  ['near "secret": syntax error: SQLITE_ERROR', 1, 500, /^The server failed/],
])(
  "a read that keeps failing with %j is tried %d times, and is a %d",
  async (message, calls, status, detail) => {
    const binding = failing(message, Number.POSITIVE_INFINITY);
    const problem = await d1(binding).read(SELECT).catch(asProblem);
    expect([binding.calls, problem.status]).toEqual([calls, status]);
    expect(problem.message).toMatch(detail);
  },
);

test.skipIf(NEEDS_SQLD !== "")(
  `a libSQL server that is down is a 503 until it is back${NEEDS_SQLD}`,
  async () => {
    const folder = scratch();
    const first = await sqld(folder);
    const database = libsql(createClient({ url: first.url }));
    await database.read(SELECT);
    await first.stop("SIGKILL");
    expect(await database.read(SELECT).catch(asProblem)).toMatchObject(UNAVAILABLE);
    expect(await database.write(SELECT).catch(asProblem)).toMatchObject(UNAVAILABLE);
    const second = await sqld(folder, { port: first.port });
    expect(await database.read(SELECT)).toEqual([[{ one: 1 }]]);
    await second.stop("SIGKILL");
  },
);
