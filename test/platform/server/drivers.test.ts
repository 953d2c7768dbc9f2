import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { join } from "node:path";
import { mysql } from "hallway/mysql";
import { postgres } from "hallway/postgres";
import { scratch, wranglerDev } from "../../support/processes.ts";
import { freePort, freshDatabase, IS_ORACLE, NEEDS_MYSQL, NEEDS_POSTGRES } from "../../support/servers.ts";
import { call } from "./remote.ts";

const NEEDS = NEEDS_POSTGRES || NEEDS_MYSQL;
const KINDS = ["postgres", "mysql"];
const RUNTIMES = ["bun", "worker"].filter((name) => (process.env.HALLWAY_TARGETS ?? name).includes(name));
const SCHEMA = "create table notes (id int primary key, body text)";

const text = (sql, ...params) => ({ sql, params });
const failure = (work) =>
  work.then(
    () => expect.unreachable(),
    (error) => error,
  );

async function onBun(servers) {
  const open = { postgres, mysql };
  const databases = Object.fromEntries(KINDS.map((kind) => [kind, open[kind](servers[kind].url)]));
  return {
    send: async ({ kind, url, ...order }) => call(url ? open[kind](url) : databases[kind], order),
    stop: () => Promise.all(KINDS.map((kind) => databases[kind].close())),
  };
}

async function onWorker(servers) {
  const folder = scratch();
  const config = {
    name: "remote",
    main: join(import.meta.dir, "remote.ts"),
    compatibility_date: "2026-12-08",
    compatibility_flags: ["nodejs_compat"],
    hyperdrive: KINDS.map((kind) => ({ binding: kind, id: kind, localConnectionString: servers[kind].url })),
  };
  await Bun.write(join(folder, "wrangler.json"), JSON.stringify(config));
  const worker = await wranglerDev(folder, {}, ["--config", join(folder, "wrangler.json")]);
  async function send(order) {
    const reply = await fetch(worker.url, { method: "POST", body: JSON.stringify(order) });
    const { result, error } = await reply.json();
    return error ? Promise.reject(error) : result;
  }
  return { send, stop: worker.stop };
}

describe.skipIf(NEEDS).each(RUNTIMES)(`the drivers on %s${NEEDS}`, (runtime) => {
  const servers = {};
  let remote;
  beforeAll(async () => {
    await Promise.all(KINDS.map(async (kind) => (servers[kind] = await freshDatabase(kind, SCHEMA))));
    remote = await (runtime === "bun" ? onBun : onWorker)(servers);
  });
  afterAll(() => remote.stop());

  describe.each(KINDS)("%s", (kind) => {
    const pick = (forPostgres, forMysql) => (kind === "postgres" ? forPostgres : forMysql);
    const send = (method, statements = [], url = undefined) => remote.send({ kind, url, method, statements });
    const insert = (id, body) => text(`insert into notes values ${pick("($1, $2)", "(?, ?)")}`, id, body);
    const find = (id) =>
      text(`select body as ${pick('"why?"', "`why?`")} from notes where id = ${pick("$1", "?")}`, id);
    const count = (where) => servers[kind].sql(`select count(*) from notes where ${where}`);

    test("any text is stored and read back as it is", async () => {
      const bodies = [null, "", "it's", "\\' or 1 -- ", "a\\", '"?" $1 $& `', "é😀\r\n\t", '{"n":1e400}'];
      await send(
        "write",
        bodies.map((body, id) => insert(id, body)),
      );
      const found = await send(
        "read",
        bodies.map((_, id) => find(id)),
      );
      expect(found).toEqual(bodies.map((body) => [{ "why?": body }]));
    });

    test("values are written the same, whatever the server's zone and styles", async () => {
      const instant = pick("to_timestamp(86400.5)::text", "cast(from_unixtime(86400.5) as char)");
      const sum = pick("(0.1::float8 + 0.2)::text", "cast(1e-1 + 2e-1 as char)");
      expect(await send("read", [text(`select ${instant} as instant, ${sum} as total`)])).toEqual([
        [
          {
            instant: pick("1970-01-02 00:00:00.5+00", "1970-01-02 00:00:00.5"),
            total: "0.30000000000000004",
          },
        ],
      ]);
      expect(await failure(send("write", [insert("12 monkeys", "")]))).toHaveProperty("sqlState");
    });

    test.each(["write", "transaction"])("a %s that fails stores nothing, and says why", async (method) => {
      const error = await failure(send(method, [insert(20, "a"), insert(20, "b"), insert(21, "c")]));
      expect(error).toMatchObject(
        pick(
          { sqlState: "23505", constraint: "notes_pkey", table: "notes" },
          { sqlState: "23000", errno: 1062 },
        ),
      );
      expect(error.outage).toBeUndefined();
      expect(await count("id in (20, 21)")).toBe("0");
    });

    test("the statements of a read see one snapshot", async () => {
      const pause = text(pick("select pg_sleep(1)::text", "select sleep(1)"));
      const reading = send("read", [find(30), pause, find(30)]);
      const activity = pick(
        "pg_stat_activity where wait_event = 'PgSleep'",
        "information_schema.processlist where state = 'User sleep'",
      );
      while (
        Bun.peek.status(reading) === "pending" &&
        !(await servers[kind].sql(`select 1 from ${activity}`))
      );
      await servers[kind].sql("insert into notes values (30, 'late')");
      const [before, , after] = await reading;
      expect([before, after]).toEqual([[], []]);
    });

    test("thirty writers at once each get their own answer", async () => {
      const ids = Array.from({ length: 30 }, (_, index) => 100 + index);
      const replies = await Promise.all(
        ids.map((id) => send("transaction", [insert(id, `${id}`), find(id)])),
      );
      expect(replies).toEqual(ids.map((id) => [[], [{ "why?": `${id}` }]]));
      expect(await count("id >= 100")).toBe("30");
    });

    test("the server ends a statement that runs too long", async () => {
      const slow = text(pick("select pg_sleep(20)", "select sleep(20) from (select 1 union select 2) t"));
      const error = await failure(send("read", [slow], `${servers[kind].url}?statement_timeout=300`));
      expect(error).toMatchObject({
        outage: "The database took too long to answer",
        ...pick({ sqlState: "57014" }, { errno: IS_ORACLE ? 3024 : 1969 }),
      });
    });

    test.each([
      ["password", (url) => url.replace("tall", "tall-"), /password/],
      ["database", (url) => `${url}_gone`, /_gone/],
      ["port", (url) => url.replace(/:\d+\//, `:${freePort()}/`), /127\.0\.0\.1:\d+: ./],
    ])("a wrong %s is one line, without the password", async (_, spoil, reason) => {
      const error = await failure(send("check", [], spoil(servers[kind].url)));
      expect(error.message).toMatch(/^Cannot connect to (PostgreSQL|MySQL) at [^\n]+$/);
      expect(error.message).toMatch(reason);
      expect(error.outage).toBe("The database is out of reach");
      expect(`${JSON.stringify(error)} ${error.stack} ${error.cause}`).not.toContain("affe");
    });

    // MySQL asks for the password itself at an account's first login, and for a digest of it afterwards.
    test("a new account logs in, and logs in again", async () => {
      const [user, password] = [`new_on_${runtime}`, "longer-than-the-twenty-bytes-of-a-nonce"];
      await servers[kind].sql(
        `create user ${user} ${pick("password", "identified by")} '${password}'; grant select on notes to ${user}`,
      );
      const url = servers[kind].url.replace(/\/\/.*@/, `//${user}:${password}@`);
      const options = pick("", "?allowPublicKeyRetrieval=true");
      for (const _ of ["first", "second"])
        expect(await send("read", [find(-1)], url + options)).toEqual([[]]);
    });

    test.if(kind === "mysql")("a login needs no option after MySQL has forgotten its digests", async () => {
      await servers.mysql.sql("flush privileges");
      const url = runtime === "bun" ? servers.mysql.url : undefined;
      expect(await send("read", [find(-1)], url)).toEqual([[]]);
    });

    // MySQL makes itself a certificate, so it always offers TLS.
    const offersTls = kind === "mysql" && IS_ORACLE && runtime === "bun";
    test.skipIf(offersTls)("a URL that demands TLS is never served without it", async () => {
      const error = await failure(send("check", [], `${servers[kind].url}?sslmode=require`));
      expect(error.message).toMatch(/TLS|SSL/);
    });
  });
});
