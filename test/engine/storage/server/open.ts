import * as my from "drizzle-orm/mysql-core";
import * as pg from "drizzle-orm/pg-core";
import { anyone, api, createApp, resource } from "../../../../src/index.ts";
import { mysql } from "../../../../src/platform/bun/mysql.ts";
import { postgres } from "../../../../src/platform/bun/postgres.ts";
import { sqlite } from "../../../../src/platform/bun/sqlite.ts";

export const KINDS = {
  postgres: { connect: postgres, table: pg.pgTable, customType: pg.customType },
  mysql: { connect: mysql, table: my.mysqlTable, customType: my.customType },
};

export const columnOf = (kind, type) => KINDS[kind].customType({ dataType: () => type })();

/** Serves some resources from one database, and gives a function that GETs a path as a caller. */
export function serve(database, declarations) {
  const services = declarations.map((options) =>
    resource({ access: { read: anyone }, database, ...options }),
  );
  const header = {
    name: "header",
    authenticate({ request }) {
      const id = request.headers.get("x-caller");
      return id ? { id, role: null, scopes: null, client: null, claims: {} } : undefined;
    },
  };
  const apis = [api({ name: "test", services, use: [{ schemes: [header] }] })];
  const app = createApp({
    database: sqlite(":memory:"),
    apis,
    log: process.env.DEBUG ? console.log : () => {},
  });
  return async (path, caller = "") => {
    const response = await app.request(path, { headers: { "x-caller": caller } });
    const text = await response.text();
    const json = JSON.parse(text);
    const items = json.count === undefined ? undefined : (Object.values(json._embedded ?? {})[0] ?? []);
    return { status: response.status, text, json, items, ids: items?.map(({ id }) => id) };
  };
}

/** The ids on a page and on all those that follow it. */
export async function walk(get, path, caller = "") {
  const ids = [];
  for (let next = path; next && ids.length < 500; ) {
    const page = await get(next, caller);
    if (page.status !== 200) return page.text;
    ids.push(...page.ids);
    next = page.json._links.next?.href;
  }
  return ids;
}
