import { expect, test } from "bun:test";
import { accounts } from "../../../src/auth/index.ts";
import { anyone } from "../../../src/index.ts";
import { getAction, noticeboard } from "./noticeboard.ts";

const STAFF = { id: "ada", role: "staff", scopes: null, client: null, claims: {} };

/** `asked()` counts the requests that took the usual way, on which the scheme is asked. */
async function polled(options: Record<string, object> = {}) {
  let asked = 0;
  const scheme = {
    name: "key",
    needsAuthorization: true,
    authenticate({ request }) {
      asked++;
      return request.headers.get("authorization") === "Key ada" ? STAFF : undefined;
    },
  };
  const board = await noticeboard({ ...options, api: { schemes: [scheme], ...options.api } });
  // `Last-Modified` appears once the change's second is over, which would end the repeating.
  await board.run("update hallway_changes set at = '2020-01-01T00:00:00.000Z'");
  async function poll(path: string, headers = {}) {
    const held = { ...headers, "if-none-match": (await board.get(path, headers)).headers.get("etag") };
    expect((await board.get(path, held)).status).toBe(304);
    return held;
  }
  return { ...board, poll, asked: () => asked };
}

const shown = ({ status, headers }: Response) => [
  status,
  [...headers].filter(([name]) => name !== "x-request-id"),
];

test("a repeated 304 skips the usual way, and has its own id and its line in the log", async () => {
  const { get, poll, asked, logged } = await polled();
  const held = await poll("/note?page=1");
  const before = asked();
  const ids = [await get("/note?page=1", held), await get("/note?page=1", held)].map(({ headers }) =>
    headers.get("x-request-id"),
  );
  expect(asked()).toBe(before);
  expect(ids[0]).not.toBe(ids[1]);
  expect(logged.slice(-2)).toEqual(
    ids.map((id) => ({ id, method: "GET", path: "/note", status: 304, milliseconds: expect.any(Number) })),
  );
});

test("a change ends the repeating", async () => {
  const { get, poll, run } = await polled();
  const held = await poll("/note/1");
  await run("update notes set text = 'Changed' where id = 1");
  expect((await (await get("/note/1", held)).json()).text).toBe("Changed");
});

test.each([{}, { trustProxy: true, cors: { origins: ["https://a.example"] } }])(
  "any other request is answered as it is with no cache, with %j",
  async (app) => {
    const services = [
      getAction("large", () => ({ text: "a".repeat(10_000) }), { cache: true }),
      getAction("greeting", ({ request }) => ({ in: request.headers.get("accept-language") }), {
        cache: true,
        vary: { "accept-language": (sent) => sent },
      }),
    ];
    const [cached, uncached] = [
      await polled({ services, app }),
      await polled({ services, app: { ...app, cache: false } }),
    ];
    const others = [
      {},
      { accept: "application/vnd.board.v2+json" },
      { accept: "image/png" },
      { "accept-encoding": "gzip" },
      { "accept-language": "de" },
      { origin: "https://a.example" },
      { origin: "https://b.example" },
      { "x-forwarded-host": "other.example" },
      { "x-forwarded-proto": "https" },
      { authorization: "Key wrong" },
      { "if-match": '"other"' },
      { "if-none-match": '"other"' },
      { "if-unmodified-since": "Tue, 01 Jan 2019 00:00:00 GMT" },
    ];
    for (const path of ["/note", "/large", "/greeting"]) {
      const held = await cached.poll(path);
      for (const method of ["GET", "HEAD", "OPTIONS", "GET"]) {
        for (const other of others) {
          const sent = [method, path, { ...held, ...other }] as const;
          expect([sent, shown(await cached.send(...sent))]).toEqual([
            sent,
            shown(await uncached.send(...sent)),
          ]);
        }
      }
    }
  },
);

test("a reply that changes with the clock takes the usual way", async () => {
  const services = [getAction("today", () => ({}), { cache: true, cachePeriod: 1e10, access: anyone })];
  const { get, poll, asked } = await polled({ services });
  const held = await poll("/today");
  const before = asked();
  await get("/today", held);
  expect(asked()).toBe(before + 1);
});

test("a user's middleware and own routes run for every request", async () => {
  let runs = 0;
  const count = async (_, next) => {
    runs++;
    await next();
  };
  const guarded = await polled({ api: { middleware: [count] } });
  await guarded.get("/note", await guarded.poll("/note"));
  expect(runs).toBe(3);
  const { app, get, poll } = await polled();
  app.get("/own", (c) => c.body(null, 304, { "x-runs": String(++runs) }));
  const held = await poll("/note");
  await get("/own", held);
  expect((await get("/own", held)).headers.get("x-runs")).toBe("5");
});

test("a scheme that reads another header is asked, even as a copy of a built-in one", async () => {
  const [builtIn] = accounts().schemes;
  expect(builtIn.needsAuthorization).toBe(true);
  const copy = {
    ...builtIn,
    authenticate: ({ request }) => (request.headers.has("cookie") ? STAFF : undefined),
  };
  const { poll, texts } = await polled({ api: { schemes: [copy] } });
  expect(await texts({ ...(await poll("/note")), cookie: "staff" })).toEqual(["Open", "Secret"]);
});
