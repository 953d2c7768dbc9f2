// The whole programme's replies are joined from kept pieces. They must be what a render from nothing gives.
import { expect, test } from "bun:test";
import { gunzipSync } from "node:zlib";
import { compress, join } from "../../src/conference/export/gzip.ts";
import { Outline } from "../../src/conference/export/pieces.ts";
import { keptRecords } from "../../src/conference/kept-records.ts";
import { action, anyone, api, createApp } from "../../src/index.ts";
import { sqlite } from "../../src/platform/bun/index.ts";
import { storesOf } from "../support/checkpoint.ts";
import { expectStatus, form, PDF } from "../support/client.ts";
import { frab } from "../support/frab.ts";
import { PASSWORD, scratch } from "../support/processes.ts";
import { seeded } from "../support/random.ts";
import { RUNTIMES, start, startPrepared } from "../support/suite.ts";

const ROUNDS = Number(process.env.HALLWAY_ROUNDS ?? 1);
const FEEDS = ["xml", "json", "ics", "csv"].map((type) => `/schedule.${type}`);
const WHOLE = [...FEEDS, "/schedule", "/schedule/offline.json"];
/** Enough for several pieces in each reply. */
const TALKS = 100;

test("pieces of any size join into a gzip file that zlib accepts", () => {
  const { below, pick } = seeded();
  for (let count = 0; count < 30; count++) {
    const texts = Array.from({ length: count }, () =>
      pick(["a", "ü", "🙂 x"]).repeat(pick([0, 1, below(40_000)])),
    );
    const { bytes, size } = join(texts.map(compress));
    expect(String(gunzipSync(bytes))).toBe(texts.join(""));
    expect(size).toBe(Buffer.byteLength(texts.join("")));
  }
});

/** A document of 400 parts, in which one part can be changed. */
async function counting(keeps) {
  const context = { database: {}, root: "", records: async () => [] };
  await keptRecords({ ...context, changesSince: async () => ({ mark: keeps ? "1" : undefined }) } as never, {
    resource: "talk",
    query: "",
  });
  return (name, changed = 0, text = () => "text") => {
    const outline = new Outline();
    let rendered = 0;
    const parts = Array.from({ length: 400 }, (_, id) =>
      outline.text({ id }, () => (++rendered ? text() : ""), Number(id + 1 === changed)),
    );
    outline.toPieces(parts.join(), context as never, name, null);
    return rendered;
  };
}

test("an edit renders one piece, other documents push out the oldest, and without the cache nothing is kept", async () => {
  const render = await counting(true);
  expect([render("a"), render("a")]).toEqual([400, 0]);
  expect(render("a", 200)).toBeWithin(1, 60);
  const noise = () => crypto.getRandomValues(new Uint8Array(6000)).toBase64();
  for (const name of "bcdef") render(name, 0, noise);
  expect([render("f"), render("a", 200)]).toEqual([0, 400]);
  const uncached = await counting(false);
  expect([uncached("a"), uncached("a")]).toEqual([400, 400]);
});

test.each([
  ["a short", 10, []],
  ["a long", 20_000, []],
  ["a very long", 5_000_000, []],
  ["behind a middleware, a long", 20_000, [(_, next) => next()]],
])("%s Gzipped text is sent as each client wants it", async (_, size, middleware) => {
  const text = "x".repeat(size);
  const method = {
    summary: "Text",
    access: anyone,
    produces: ["text/plain"],
    handle: () => join([compress(text)]),
  };
  const services = [action({ name: "text", middleware, get: { ...method, cache: true }, post: method })];
  const app = createApp({ database: sqlite(`${scratch()}/a.db`), apis: [api({ name: "a", services })] });
  for (const method of ["GET", "GET", "POST"]) {
    const packed = await app.request("/text", { method, headers: { "accept-encoding": "gzip" } });
    const bytes = await packed.bytes();
    expect(packed.headers.has("content-encoding")).toBe(size > 10);
    expect(String(size > 10 ? gunzipSync(bytes) : Buffer.from(bytes)) === text).toBe(true);
    expect((await (await app.request("/text", { method })).text()) === text).toBe(true);
  }
  const { headers } = await app.request("/text", { method: "HEAD" });
  expect(headers.get("content-length")).toBe(String(size));
  expect(
    (await app.request("/text", { headers: { "if-none-match": `${headers.get("etag")}` } })).status,
  ).toBe(304);
});

function edits({ below, pick }, admin, store) {
  const talk = () => `/v2/talk/${1 + below(TALKS)}`;
  const [speaker, room] = [() => 1 + below(20), () => 1 + below(4)];
  const text = () => `${pick(['"', "<b>&", "=;\\", "ü🙂", "\ufdd0", "$&"])} ${below(1000)}`;
  const time = () => ({ start_time: `${pick(["02", "09", "14"])}:${10 + below(40)}`, end_time: "15:00" });
  return {
    title: () => admin.patch(talk(), { title: text(), abstract: `*${text()}*\n\n${text()}` }),
    move: () => admin.patch(talk(), { day: pick(["2027-05-14", "2027-05-16"]), ...time(), room: room() }),
    unschedule: () => admin.patch(talk(), { day: null, start_time: null, end_time: null, room: null }),
    track: () => admin.patch(talk(), { track: text() }),
    status: () => admin.patch(talk(), { status: pick(["draft", "cancelled"]) }),
    create: () =>
      admin.post("/v2/talk", { title: text(), day: "2027-05-14", ...time(), speakers: [{ name: text() }] }),
    delete: () => admin.delete(talk()),
    link: () => admin.patch(talk(), { speakers: [speaker()] }),
    attach: () => admin.post(`${talk()}/attachments`, form({ title: text(), file: new Blob([PDF]) })),
    speaker: () => admin.patch(`/v2/speaker/${speaker()}`, { name: text(), bio: text() }),
    "delete a speaker": () => admin.delete(`/speaker/${speaker()}`),
    room: () => admin.patch(`/room/${room()}`, { name: text(), position: below(9) }),
    translate: () => admin.patch(talk(), { translations: { de: { title: text(), track: text() } } }),
    "translate a speaker": () =>
      admin.patch(`/v2/speaker/${speaker()}`, { translations: { de: { bio: text() } } }),
    conference: () => admin.patch("/conference", { acronym: `c${below(99)}`, day_change: `1${below(3)}:30` }),
    release: () => admin.post("/v2/release", { name: text() }),
    // The room that had this name goes, and no trigger fires for it.
    "SQL replace": () =>
      store.run([
        `insert or replace into rooms (guid, name, created_at, updated_at) select guid || 'x', name, created_at, updated_at
          from rooms where id in (select room_id from talks) limit 1`,
      ]),
    // `updated_at` stays as it was.
    SQL: () => store.run([`update talks set subtitle = '${below(1000)}' where id % 17 = ${below(17)}`]),
  };
}

for (const target of RUNTIMES)
  test(
    `under random edits, the whole programme is what a render from nothing gives [${target}]`,
    async () => {
      const random = seeded();
      const env = { HALLWAY_PUBLIC_URL: "https://conference.example", HALLWAY_RATE_LIMIT: "off" };
      const kept = await startPrepared(target, { env });
      let fresh;
      try {
        const admin = await kept.guest.logIn("admin", PASSWORD);
        const events = Array.from({ length: TALKS }, (_, id) => ({
          id,
          title: `Talk ${id}`,
          date: `2027-05-1${4 + (id % 2)}T1${id % 9}:00:00+02:00`,
          room: `Room ${random.below(4)}`,
          people: [[id % 60, `Name ${id % 60}`]],
        }));
        expectStatus(await admin.post("/import", frab(events)), 200);
        fresh = await start(target, { env: { ...env, HALLWAY_CACHE: "off" }, folder: kept.folder });

        async function compare(path, after) {
          const encoding = { "accept-encoding": random.pick(["gzip", "gzip", "identity"]) };
          const [got, wanted] = await Promise.all(
            [kept, fresh].map(({ guest }) => guest.get(path, encoding)),
          );
          const about = `${path} after "${after}", with seed ${random.seed}`;
          expect(expectStatus(got, 200).text, about).toBe(wanted.text);
          for (const name of ["etag", "content-language"])
            expect(got.headers.get(name), about).toBe(wanted.headers.get(name));
          if (!FEEDS.includes(path.split("?")[0]) || random.below(3) > 0) return;
          // A filter takes the way that keeps and joins nothing, and that translates as it reads.
          const filtered = await kept.guest.get(`${path}${path.includes("?") ? "&" : "?"}id[gt]=0`);
          expect(got.text, about).toBe(filtered.text);
        }

        const all = [...WHOLE, ...WHOLE.map((path) => `${path}?lang=de`)];
        for (const path of all) await compare(path, "the import");
        let refused = 0;
        for (let round = 0; round < ROUNDS; round++) {
          for (const [name, edit] of random.shuffled(
            Object.entries(edits(random, admin, storesOf(kept)[0])),
          )) {
            if ((await edit())?.status >= 400) refused++;
            for (const path of random.shuffled(all).slice(0, 2)) await compare(path, name);
          }
          for (const path of all) await compare(path, "a round");
        }
        expect(refused).toBeLessThan(5 * ROUNDS);
      } finally {
        await Promise.all([kept.stop(), fresh?.stop()]);
      }
    },
    120_000 * ROUNDS,
  );
