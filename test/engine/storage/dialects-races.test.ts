// Two Hallway processes, and another program, write to one database at the same time.
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "bun:test";
import { HALLWAY, launch, PASSWORD, scratch } from "../../support/processes.ts";
import { DIALECTS, START_TIMEOUT_MS } from "./dialects.ts";

const WRITERS = 8;
const ROUNDS = 5;
/** MariaDB renews its list of transactions only when that has gone unread for 100 ms. */
const POLL_MS = 150;

async function serve(target) {
  const env = {
    PORT: "0",
    HALLWAY_CONNECT: target,
    HALLWAY_DATA: scratch(),
    HALLWAY_ADMIN_PASSWORD: PASSWORD,
  };
  const { url, stop } = await launch([...HALLWAY, "serve"], { env });
  const common = { "content-type": "application/json" };
  async function send(method, path, body, headers = {}) {
    const reply = await fetch(url + path, {
      method,
      headers: { ...common, ...headers },
      body: JSON.stringify(body),
    });
    return { status: reply.status, tag: reply.headers.get("etag"), text: await reply.text() };
  }
  const login = await send("POST", "/oauth", {
    grant_type: "password",
    username: "admin",
    password: PASSWORD,
  });
  common.authorization = `Bearer ${JSON.parse(login.text).access_token}`;
  return { send, stop };
}

for (const { name, skipped, openShop, waitingSql } of DIALECTS) {
  describe.skipIf(skipped)(`${name}${skipped}`, () => {
    let shop;
    let servers = [];
    beforeAll(async () => {
      shop = await openShop();
      servers = await Promise.all([serve(shop.target), serve(shop.target)]);
    }, START_TIMEOUT_MS);
    beforeEach(() => shop.reset());
    afterAll(() => Promise.all([...servers.map(({ stop }) => stop()), shop?.close()]));

    const guard = async (path) => ({ "if-match": (await servers[0].send("GET", path)).tag });

    /** Sends each writer's request at once, through the two processes in turn, and gives the statuses. */
    async function race(requestOf) {
      const sent = Array.from({ length: WRITERS }, (_, writer) =>
        servers[writer % 2].send(...requestOf(writer)),
      );
      return (await Promise.all(sent)).map(({ status }) => status);
    }
    const oneWinner = (won, lost) => [won, ...Array(WRITERS - 1).fill(lost)];

    /** Commits another program's change only when the request, which cannot have seen it, waits for its lock. */
    async function sendDuring(sql, request, meanwhile = () => {}) {
      const outsider = shop.connect();
      try {
        await outsider.run("begin");
        await outsider.run(sql);
        let isAnswered = false;
        const reply = servers[1].send(...request).finally(() => (isAnswered = true));
        do await Bun.sleep(POLL_MS);
        while (waitingSql && !isAnswered && (await shop.run(waitingSql)).length === 0);
        await meanwhile();
        expect(isAnswered).toBe(false);
        await outsider.run("commit");
        return await reply;
      } finally {
        await outsider.close();
      }
    }

    test("of racing If-Match writers exactly one wins", async () => {
      for (let round = 1; round <= ROUNDS; round++) {
        const headers = await guard("/products/1");
        const statuses = await race((writer) => [
          "PATCH",
          "/products/1",
          { stock: round * 100 + writer },
          headers,
        ]);
        expect(statuses.toSorted()).toEqual(oneWinner(200, 412));
        expect(await shop.run("select stock from products where id = 1")).toEqual([
          [round * 100 + statuses.indexOf(200)],
        ]);
      }
    });

    test("one wins too when they change only links", async () => {
      for (let round = 1; round <= ROUNDS; round++) {
        await shop.reset();
        const headers = await guard("/products/2");
        const statuses = await race((writer) => [
          "PATCH",
          "/products/2",
          { tags: [1 + (writer % 3)] },
          headers,
        ]);
        expect(statuses.toSorted()).toEqual(oneWinner(200, 412));
        expect(await shop.run("select tag_id from products_tags where product_id = 2")).toEqual([
          [1 + (statuses.indexOf(200) % 3)],
        ]);
      }
    });

    test("of racing creates with one unique name, one is stored with its child", async () => {
      const statuses = await race((writer) => [
        "POST",
        "/makers",
        { name: "dale", products: [{ name: `hinge ${writer}` }] },
      ]);
      expect(statuses.map((status) => (status === 422 ? 409 : status)).sort()).toEqual(oneWinner(201, 409));
      expect(await shop.run("select name from products where id > 7")).toEqual([
        [`hinge ${statuses.indexOf(201)}`],
      ]);
    });

    test("lists that change the same rows in opposite orders are each stored whole", async () => {
      const listOf = (writer) =>
        (writer % 2 ? [1, 2, 3] : [3, 2, 1]).map((id) => ({ id, stock: 100 + writer }));
      expect(await race((writer) => ["PATCH", "/products", listOf(writer)])).toEqual(
        Array(WRITERS).fill(200),
      );
      expect(await shop.run("select distinct stock from products where id <= 3")).toHaveLength(1);
    });

    const SELL_ONE = "update products set stock = 4 where id = 1";

    test.each([
      ["PATCH", { stock: 50 }],
      ["PUT", { name: "anvil", stock: 50 }],
      ["DELETE", undefined],
    ])("a %s with If-Match does not overwrite another program's change", async (method, body) => {
      const reply = await sendDuring(SELL_ONE, [method, "/products/1", body, await guard("/products/1")]);
      expect(reply.status).toBe(412);
      expect(await shop.run("select stock from products where id = 1")).toEqual([[4]]);
    });

    test("a PATCH keeps another program's change to another column", async () => {
      const reply = await sendDuring(SELL_ONE, ["PATCH", "/products/1", { name: "awl" }]);
      expect(JSON.parse(reply.text)).toMatchObject({ name: "awl", stock: 4 });
      expect(await shop.run("select name, stock from products where id = 1")).toEqual([["awl", 4]]);
    });

    test("a PATCH of a row that another program deletes is a 404", async () => {
      const reply = await sendDuring("delete from products where id = 6", [
        "PATCH",
        "/products/6",
        { stock: 1 },
      ]);
      expect(reply.status).toBe(404);
    });

    if (!waitingSql) return;

    test("reads, and writes to other rows, do not wait for a locked row", async () => {
      const reply = await sendDuring(SELL_ONE, ["PATCH", "/products/1", { name: "awl" }], async () => {
        const { send } = servers[1];
        const replies = [
          await send("GET", "/products/1"),
          await send("PATCH", "/products/3", { stock: 9, tags: [2] }, await guard("/products/3")),
          await send("POST", "/products", { name: "hinge", maker_id: 1, tags: [1] }),
          await send("DELETE", "/products/6"),
        ];
        expect(replies.map(({ status }) => status)).toEqual([200, 200, 201, 204]);
      });
      expect(reply.status).toBe(200);
    });
  });
}
