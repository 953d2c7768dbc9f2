import { afterEach, beforeAll, describe, expect, test } from "bun:test";
import { connect, createServer } from "node:net";
import { mysql } from "hallway/mysql";
import { postgres } from "hallway/postgres";
import {
  freshDatabase,
  NEEDS_MYSQL,
  NEEDS_POSTGRES,
  NEEDS_SERVER,
  startServer,
} from "../../support/servers.ts";

const text = (sql, ...params) => ({ sql, params });
const failure = (work) =>
  work.then(
    () => expect.unreachable(),
    (error) => error,
  );
const PING = [text("select 'yes' as up")];
const UP = [[{ up: "yes" }]];
const SCHEMA =
  "create table counters (id int primary key, n int); insert into counters values (1, 0), (2, 0)";
const bump = (id) => text(`update counters set n = n + 1 where id = ${id}`);

/** A relay to a port, which drops everything while `isSilent` is set, as a broken network does. */
async function startRelay(port) {
  const relay = { isSilent: false };
  const server = createServer((near) => {
    const far = connect(port, "127.0.0.1");
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      from.on("data", (bytes) => relay.isSilent || to.write(bytes));
      from.on("close", () => to.destroy()).on("error", () => {});
    }
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  return Object.assign(relay, { port: server.address().port, [Symbol.dispose]: () => server.close() });
}

for (const [kind, driver] of Object.entries({ postgres, mysql })) {
  describe.skipIf(NEEDS_SERVER[kind])(`${kind} in trouble${NEEDS_SERVER[kind]}`, () => {
    let server;
    const opened = [];
    const open = (url) => opened[opened.push(driver(url)) - 1];
    beforeAll(async () => (server = await startServer(kind)));
    afterEach(() => Promise.all(opened.splice(0).map((database) => database.close())));

    test("a server that stops is an outage, loses the open transaction whole, and serves again", async () => {
      const { url, sql } = await server.database(SCHEMA);
      const database = open(url);
      await Promise.all([database.read(PING), database.read(PING), database.read(PING)]);
      const interrupted = database.transaction(async (query) => {
        await query(bump(1));
        await server.stop();
        expect((await failure(database.read(PING))).outage).toBe("The database is out of reach");
        await server.start();
        await query(bump(2));
      });
      expect((await failure(interrupted)).outage).toBe("The database is out of reach");
      expect(await database.read(PING)).toEqual(UP);
      expect(await sql("select sum(n) from counters")).toBe("0");
    });

    test("a silent network is an outage, on an open connection and on a new one", async () => {
      const { url, port } = await server.database();
      using relay = await startRelay(port);
      const database = open(
        `${url.replace(`:${port}`, `:${relay.port}`)}?statement_timeout=200&connect_timeout=2`,
      );
      await database.check();
      relay.isSilent = true;
      expect((await failure(database.read(PING))).outage).toBe("The database took too long to answer");
      expect((await failure(database.read(PING))).message).toMatch(/no answer in 2 s$/);
      relay.isSilent = false;
      expect(await database.read(PING)).toEqual(UP);
    });

    test("a full pool makes a caller wait, but not for ever", async () => {
      const database = open(`${(await server.database()).url}?connection_limit=1&connect_timeout=2`);
      const whileHeld = await database.transaction(() => failure(database.read(PING)));
      expect(whileHeld.outage).toBe("The database is busy");
      const ask = [text(`select ${kind === "postgres" ? "pg_backend_pid" : "connection_id"}() as id`)];
      const answers = await Promise.all(Array.from({ length: 20 }, () => database.read(ask)));
      expect(new Set(answers.map(([[{ id }]]) => id)).size).toBe(1);
    });

    test("the loser of a deadlock stores nothing, even if it carries on", async () => {
      const { url, sql } = await server.database(SCHEMA);
      const database = open(url);
      const locked = [Promise.withResolvers(), Promise.withResolvers()];
      const cross = (index) =>
        database.transaction(async (query) => {
          await query(bump(1 + index));
          locked[index].resolve();
          await locked[1 - index].promise;
          await Promise.allSettled([query(bump(2 - index)), query(bump(1))]);
        });
      const outcomes = await Promise.allSettled([cross(0), cross(1)]);
      expect(outcomes.flatMap(({ reason }) => reason?.sqlState ?? [])).toEqual([
        expect.stringMatching(/^40/),
      ]);
      expect(await sql("select n from counters order by id")).toBe("2\n1");
    });

    test("the work's own error rolls back, and a late statement is refused", async () => {
      const { url, sql } = await server.database(SCHEMA);
      const mine = new Error("mine");
      let late;
      const work = open(url).transaction(async (query) => {
        late = query;
        await query(bump(1));
        throw mine;
      });
      expect(await failure(work)).toBe(mine);
      expect((await failure(late(bump(2)))).message).toBe("The transaction has ended");
      expect(await sql("select sum(n) from counters")).toBe("0");
    });
  });
}

test.skipIf(NEEDS_POSTGRES)(
  `a transaction that PostgreSQL gave up is not called committed${NEEDS_POSTGRES}`,
  async () => {
    const database = postgres((await freshDatabase("postgres")).url);
    const work = database.transaction((query) => failure(query(text("select 1 / 0"))));
    expect((await failure(work)).message).toMatch(/rolled back/);
    await database.close();
  },
);

test.skipIf(NEEDS_MYSQL)(`MySQL prepares only what has parameters, and keeps few${NEEDS_MYSQL}`, async () => {
  const { url, sql } = await freshDatabase("mysql");
  const status = async (name) => Number((await sql(`show global status like '${name}'`)).split("\t")[1]);
  const [prepared, kept] = [await status("Com_stmt_prepare"), await status("Prepared_stmt_count")];
  const database = mysql(url);
  // MySQL 8 cannot prepare these statements.
  await database.transaction((query) => query(text("show warnings")));
  expect(await status("Com_stmt_prepare")).toBe(prepared);
  for (let n = 0; n < 450; n++) await database.read([text(`select ? as n${n}`, "1")]);
  expect((await status("Prepared_stmt_count")) - kept).toBeLessThanOrEqual(200);
  await database.close();
});
