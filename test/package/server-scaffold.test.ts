import { beforeAll, describe, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { Client } from "../support/client.ts";
import { HALLWAY, hallway, launch, PASSWORD, run, scratch, wranglerDev } from "../support/processes.ts";
import { freshDatabase, NEEDS_SERVER, SERVER_PASSWORD } from "../support/servers.ts";
import { RUNTIMES } from "../support/suite.ts";
import { SHOPS } from "./server-schemas.ts";

const BUN = process.execPath;
const ENV = { PORT: "0", HALLWAY_ADMIN_PASSWORD: PASSWORD };
const succeed = async (command, cwd) => expect(await run(command, { cwd })).toMatchObject({ code: 0 });

/** Requests to a shop, each with the status that it must get. */
const requestsFor = (kind, { good, bad }) => [
  [201, "POST", "/product", { ...good, id: 2, maker_id: 1, tag: [1, { label: "new" }] }],
  [201, "POST", "/product", { title: "Bare" }],
  ...Object.entries(bad).map(([name, value]) => [422, "PATCH", "/product/2", { [name]: value }]),
  ...Object.entries(good)
    .filter(([name, value]) => typeof value !== "object" && !["place", "picture", "hash"].includes(name))
    .map(([name, value]) => [200, "GET", `/product?${new URLSearchParams({ [name]: value })}`]),
  [200, "GET", "/product/9007199254740993"],
  [200, "GET", "/product?sort=-price&page_size=2"],
  [200, "GET", "/product?q=jug"],
  [200, "PUT", "/product/2", { title: "Jar" }],
  [201, "POST", "/maker", { name: "Bolt", created_at: "2001-02-03T04:05:06" }],
  [201, "POST", "/maker", { name: "Crank", best: 1 }],
  [422, "POST", "/maker", { name: "Acme" }],
  [409, "DELETE", "/product/1"],
  [204, "DELETE", "/maker/1"],
  [201, "POST", `/${kind === "mysql" ? "mysql" : "pg"}`, { 'odd "name"': "c/d" }],
  [405, "POST", "/cheap", {}],
  ...["product", "maker", "tag", "product_tag", "cheap"].map((name) => [200, "GET", `/${name}`]),
];

/** Sends the requests in turn. The replies are given without the server's address. */
async function repliesOf(server, requests) {
  try {
    const admin = await new Client(server).logIn("admin", PASSWORD);
    const replies = [];
    for (const [, method, path, body] of requests) {
      const { status, text } = await admin.send(method, path, body);
      replies.push({
        request: [method, path, JSON.stringify(body)].join(" "),
        status,
        text: text.replaceAll(server.url, ""),
      });
    }
    const { components } = await admin.read("/openapi.json");
    const schemas = Object.entries(components.schemas).filter(([name]) => /product|maker|cheap/i.test(name));
    return { replies, schemas };
  } finally {
    await server.stop();
  }
}

for (const [kind, shop] of Object.entries(SHOPS))
  describe.skipIf(Boolean(NEEDS_SERVER[kind]))(
    `a project scaffolded from ${kind}${NEEDS_SERVER[kind]}`,
    () => {
      const cwd = `${scratch()}/shop`;
      const requests = requestsFor(kind, shop);
      const freshUrl = async () => (await freshDatabase(kind, shop.sql)).url;
      let connected;

      beforeAll(async () => {
        const flags = ["--connect", await freshUrl(), ...shop.flags];
        expect(await hallway(["scaffold", cwd, ...flags])).toMatchObject({ code: 0 });
        await succeed([BUN, "install"], cwd);
        const server = await launch([...HALLWAY, "serve", "--data", scratch(), ...flags], { env: ENV });
        connected = await repliesOf(server, requests);
      });

      test("is compared on requests that reach each kind of reply", () => {
        const unexpected = connected.replies.filter(({ status }, index) => status !== requests[index][0]);
        expect(unexpected).toEqual([]);
        expect(JSON.parse(connected.replies[0].text)).toMatchObject(shop.good);
        expect(connected.schemas).not.toBeEmpty();
      });

      test("uses Drizzle's own builders, type-checks, and holds no password", async () => {
        const tables = readFileSync(`${cwd}/src/tables.ts`, "utf8");
        expect(tables).toContain(
          `price: ${kind === "mysql" ? "decimal" : "numeric"}({ precision: 10, scale: 2 })`,
        );
        expect(tables).toContain('size: varchar({ length: 2, enum: ["S", "M"] }).notNull().default("M")');
        await succeed([BUN, "run", "check"], cwd);
        const passwords = ["-e", SERVER_PASSWORD, "-e", encodeURIComponent(SERVER_PASSWORD)];
        const found = await run(["grep", "-rF", "--exclude-dir=node_modules", ...passwords, cwd]);
        expect(found).toMatchObject({ code: 1, out: "" });
      });

      test("says what it needs when it has no URL", async () => {
        expect(await run([BUN, "src/main.ts"], { cwd })).toMatchObject({
          code: 1,
          err: `Set HALLWAY_CONNECT to the database's ${kind}:// URL\n`,
        });
      });

      test("answers as serve --connect does, from source and compiled", async () => {
        await succeed([BUN, "run", "build"], cwd);
        for (const command of [[BUN, "src/main.ts"], ["dist/shop"]]) {
          const env = { ...ENV, HALLWAY_CONNECT: await freshUrl() };
          expect(await repliesOf(await launch(command, { cwd, env }), requests)).toEqual(connected);
        }
      });

      test.if(RUNTIMES.includes("worker"))("answers the same on Workers, through Hyperdrive", async () => {
        const hyperdrive = { CLOUDFLARE_HYPERDRIVE_LOCAL_CONNECTION_STRING_HYPERDRIVE: await freshUrl() };
        const server = await wranglerDev(scratch(), ENV, ["--config", `${cwd}/wrangler.toml`], hyperdrive);
        expect(await repliesOf(server, requests)).toEqual(connected);
      });
    },
  );
