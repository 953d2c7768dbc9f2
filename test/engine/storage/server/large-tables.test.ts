import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { COUNTED_ROWS } from "../../../../src/engine/storage/server/read/page.ts";
import { freshDatabase, IS_ORACLE, NEEDS_SERVER } from "../../../support/servers.ts";
import { columnOf, KINDS, serve } from "./open.ts";

const ROWS = COUNTED_ROWS + 10_000;
const VALUES = "n, n % 70001, case when n % 3 > 0 then n % 50021 end";
const INDEXES = "create index by_price on sales (price); create index by_tip on sales (tip);";
const NUMBERS = IS_ORACLE
  ? `select n from json_table(concat('[0', repeat(',0', ${ROWS - 1}), ']'), '$[*]' columns (n for ordinality)) as j`
  : `select seq as n from seq_1_to_${ROWS}`;
const SERVERS = {
  postgres: {
    fill: `insert into sales select ${VALUES} from generate_series(1, ${ROWS}) as n; ${INDEXES} analyze sales;`,
    explain: "explain analyze",
    visited: (plan) => [...plan.matchAll(/(?:actual .*? rows=|Removed by Filter: )(\d+)/g)],
  },
  mysql: {
    fill: `insert into sales select ${VALUES} from (${NUMBERS}) as s; ${INDEXES} analyze table sales;`,
    explain: IS_ORACLE ? "explain analyze" : "analyze format=json",
    visited: (plan) => [...plan.matchAll(/(?:r_rows\W+|actual .*? rows=)(\d+)/g)],
  },
};

for (const [kind, { fill, explain, visited }] of Object.entries(SERVERS)) {
  describe.skipIf(NEEDS_SERVER[kind])(`a large table on ${kind}${NEEDS_SERVER[kind]}`, () => {
    let database;
    let server;
    let get;
    let statements = [];
    beforeAll(async () => {
      const setup = `create table sales (id int primary key, price int not null, tip int); ${fill}`;
      server = await freshDatabase(kind, setup);
      database = KINDS[kind].connect(server.url);
      const read = database.read.bind(database);
      database.read = (batch) => {
        statements.push(...batch);
        return read(batch);
      };
      const integer = () => columnOf(kind, "integer");
      const columns = { id: integer().primaryKey(), price: integer().notNull(), tip: integer() };
      get = serve(database, [{ name: "sale", table: KINDS[kind].table("sales", columns) }]);
    }, 60_000);
    afterAll(() => database.close());

    const sorts = ["id", "-id", "price", "-price", "price,tip", "tip", "-tip"];
    test.each(sorts)(
      "a cursor page sorted by %s visits few rows, wherever it starts",
      async (sort) => {
        // The second of these rows has no tip.
        for (const after of ["", "100000", "99999"]) {
          statements = [];
          const counts = [];
          expect((await get(`/sale?sort=${sort}&after=${after}`)).ids).toHaveLength(25);
          for (const { sql, params } of statements) {
            const plan = await server.sql(
              `${explain} ${sql.replace(/(?<!["`])\$\d+|\?/g, () => params.shift())}`,
            );
            counts.push(...visited(plan).map(([, count]) => Number(count)));
          }
          expect(Math.max(...counts)).toBeWithin(26, 500);
        }
      },
      20_000,
    );

    test("a page far from the end estimates its total and says so, and one near the end counts", async () => {
      const { json } = await get("/sale");
      expect(json.total_is_estimate).toBe(true);
      expect(Math.abs(json.total / ROWS - 1)).toBeLessThan(0.2);
      expect(json._links.next.href).toEndWith("page=2");
      const last = (await get(`/sale?page=${ROWS / 25}`)).json;
      expect([last.total, last.total_is_estimate, last._links.next]).toEqual([ROWS, undefined, undefined]);
      expect((await get("/sale?price=5")).json.total).toBe(3);
    });
  });
}
