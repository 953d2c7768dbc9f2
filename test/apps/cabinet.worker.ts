// The same two resources on PostgreSQL and on MySQL, with their files in R2.

import { sql } from "drizzle-orm";
import * as my from "drizzle-orm/mysql-core";
import * as pg from "drizzle-orm/pg-core";
import * as v from "valibot";
import { anyone, api, createApp, guard, hasMany, Problem, resource } from "../../src/index.ts";
import { d1, r2, worker } from "../../src/platform/cloudflare/index.ts";
import { mysql } from "../../src/platform/cloudflare/mysql.ts";
import { postgres } from "../../src/platform/cloudflare/postgres.ts";

function cabinet(name, database, table, { serial, text, int, json }) {
  const drawers = table("drawers", { id: serial().primaryKey(), label: text() });
  const cards = table("cards", { id: serial().primaryKey(), drawer: int(), label: text(), scan: json() });
  const access = { read: anyone, create: anyone, update: anyone, delete: anyone };
  const common = { database, access, input: v.object({ label: v.optional(v.string()) }) };
  const hasRoom = sql`(select count(*) from ${drawers}) <= 3`;
  return [
    resource({
      ...common,
      name: `${name}_drawer`,
      table: drawers,
      relations: { cards: hasMany(`${name}_card`, cards.drawer) },
      before: ({ also }) => also(guard(hasRoom, {}, () => new Problem("conflict", "Full"))),
    }),
    resource({
      ...common,
      name: `${name}_card`,
      table: cards,
      files: { scan: { types: ["application/pdf"], maxBytes: 2 ** 20 } },
    }),
  ];
}

export default worker(({ DB, FILES, POSTGRES_URL, MYSQL_URL }) => {
  const services = [
    ...cabinet("postgres", postgres(POSTGRES_URL), pg.pgTable, { ...pg, int: pg.integer }),
    ...cabinet("mysql", mysql(MYSQL_URL), my.mysqlTable, my),
  ];
  return createApp({ database: d1(DB), files: r2(FILES), apis: [api({ name: "cabinet", services })] });
});
