import { afterAll, beforeAll, expect, test } from "bun:test";
import * as fc from "fast-check";
import { mixOf } from "../../scripts/bench/mix.ts";
import { Client, expectStatus, form, PNG, pluck } from "../support/client.ts";
import { NEEDS_NGINX, nginx } from "../support/nginx.ts";
import { RUNTIMES, suite } from "../support/suite.ts";

const ORIGINS = ["https://one.example", "https://two.example"];
const options = (seconds) => ({
  targets: RUNTIMES,
  readOnly: true,
  env: { HALLWAY_EDGE_CACHE: seconds, HALLWAY_TRUST_PROXY: "on", HALLWAY_CORS_ORIGINS: ORIGINS.join() },
});
const testWithNginx = (name, run) => test.skipIf(NEEDS_NGINX !== "")(name + NEEDS_NGINX, run);

/** Gives the suite a room with ten talks, and nginx in front of its server. */
function behindNginx({ server, admin }, edit = undefined) {
  const proxy = {};
  beforeAll(async () => {
    await admin.create("/room", { name: "Hall" });
    const talks = Array.from({ length: 10 }, (_, index) => ({
      title: `Talk ${index}`,
      abstract: "Long enough for the feeds to be compressed. ".repeat(30),
      room: 1,
      day: "2037-05-14",
      start_time: `1${index}:00`,
      end_time: `1${index}:45`,
    }));
    await admin.create("/v2/talk", talks);
    if (!NEEDS_NGINX) Object.assign(proxy, await nginx(server.url, edit));
  });
  afterAll(() => proxy.stop?.());
  return proxy;
}

suite("a shared cache", options("600"), ({ server, guest, admin }) => {
  const proxy = behindNginx({ server, admin });
  const controlOf = async (reply) => (await reply).headers.get("cache-control");
  const SHARED = "public, max-age=0, must-revalidate, s-maxage=600";

  test("may keep a guest's records, feeds, pages and files, and their 304s", async () => {
    await admin.create("/v2/speaker", form({ name: "Ada", photo: new File([PNG], "ada") }));
    for (const path of ["/talk", "/talk/1", "/schedule.xml", "/schedule", "/speaker/1/photo"]) {
      const { headers } = expectStatus(await guest.get(path), 200);
      const again = expectStatus(await guest.get(path, { "if-none-match": headers.get("etag") }), 304);
      for (const each of [headers, again.headers, (await guest.send("HEAD", path)).headers]) {
        expect([path, each.get("cache-control"), each.get("cache-tag")]).toEqual([path, SHARED, "hallway"]);
        expect(each.get("vary").replace(", Accept-Language", "")).toBe(
          "Accept, Accept-Encoding, Authorization, Origin, Host, X-Forwarded-Proto, X-Forwarded-Host",
        );
      }
    }
  });

  test("may keep nothing else", async () => {
    const replies = {
      "a logged-in read": admin.get("/talk/1"),
      "a feed with credentials": admin.get("/schedule.xml"),
      "an asset with credentials": admin.get("/schedule/icon.svg"),
      "a write": admin.patch("/room/1", { capacity: 9 }),
      "a missing record": guest.get("/talk/99"),
      "a missing page": guest.get("/schedule/talk/99", { accept: "text/html" }),
      "a missing route": guest.get("/nothing/here"),
      "a refusal": guest.get("/user"),
      "a redirect": guest.get("/", { accept: "text/html" }),
      "a part of a file": guest.get("/speaker/1/photo", { range: "bytes=0-3" }),
      "the health check": guest.get("/health"),
      "a room's screen": guest.get("/schedule/screen/1"),
      "the methods": guest.send("OPTIONS", "/talk"),
    };
    for (const [what, reply] of Object.entries(replies))
      expect(await controlOf(reply), what).toMatch(/^(private|no-store)/);
    const stream = await fetch(`${server.url}/changes`, { headers: { accept: "text/event-stream" } });
    expect(await controlOf(stream)).toStartWith("no-store");
    await stream.body.cancel();
  });

  testWithNginx("answers 99% of what phones ask for", async () => {
    const paths = mixOf(pluck(await guest.list("/talk")));
    const total = paths.length;
    // Each request that reaches Hallway gets an id of its own.
    const reached = new Set();
    async function phone() {
      for (let path = paths.pop(); path; path = paths.pop()) {
        const reply = await fetch(proxy.url + path, { decompress: false });
        await reply.bytes();
        if (reply.status !== 200) throw new Error(`${path} gave ${reply.status}`);
        reached.add(reply.headers.get("x-request-id"));
      }
    }
    await Promise.all([phone(), phone()]);
    expect(reached.size).toBeGreaterThanOrEqual(25);
    expect(reached.size / total).toBeLessThan(0.01);
  });

  testWithNginx("gives each caller, format, language, origin, host and encoding its own reply", async () => {
    await admin.create("/v2/talk", { title: "A secret draft", status: "draft" });
    // This one does not send credentials round its cache, so only Hallway's headers keep the callers apart.
    const trusting = await nginx(server.url, (text) => text.replace("default off", "default hallway"));
    const choices = {
      authorization: [admin.headers.authorization, "Bearer wrong"],
      accept: ["application/vnd.collection+json", "application/vnd.conference.v2+json"],
      "accept-language": ["de", "fr"],
      "accept-encoding": ["identity"],
      origin: [...ORIGINS, "https://other.example"],
      host: ["b.example"],
    };
    const changes = Object.entries(choices).flatMap(([name, values]) => values.map((value) => [name, value]));
    const requests = fc.tuple(
      fc.constantFrom("/talk", "/talk/11", "/schedule", "/schedule.xml"),
      fc.array(fc.constantFrom(...changes), { maxLength: 2 }).map(Object.fromEntries),
    );
    const COMPARED = ["content-type", "content-language", "access-control-allow-origin", "etag"];
    const summarise = ({ status, text, headers }) => [
      status,
      text,
      ...COMPARED.map((name) => headers.get(name)),
    ];
    const hits = new Map([proxy, trusting].map((each) => [each, 0]));
    for (const [path, { host = "a.example", ...headers }] of await fc.sample(requests, {
      seed: 1,
      numRuns: 90,
    })) {
      const direct = await new Client({ url: server.url }).get(path, {
        ...headers,
        "x-forwarded-host": host,
      });
      for (const [each, count] of hits) {
        const reply = await new Client(each).get(path, { ...headers, host });
        expect(summarise(reply), `${path} ${JSON.stringify(headers)}`).toEqual(summarise(direct));
        if (!headers.authorization) expect(reply.text).not.toContain("A secret draft");
        hits.set(each, count + Number(reply.headers.get("x-cache") === "HIT"));
      }
    }
    expect(Math.min(...hits.values())).toBeGreaterThan(10);
    await trusting.stop();
  });

  testWithNginx("shows an edit at once to an organiser and to a room's screen", async () => {
    const [visitor, organiser] = [new Client(proxy), new Client(proxy, admin.headers)];
    const seen = async () =>
      (
        await Promise.all([
          visitor.get("/talk/2"),
          organiser.get("/talk/2"),
          visitor.get("/schedule/screen/1"),
        ])
      ).map(({ text }) => text.includes("Renamed"));
    expect(await seen()).toEqual([false, false, false]);
    const { headers } = await organiser.get("/talk/2");
    expectStatus(await organiser.get("/talk/2", { "if-none-match": headers.get("etag") }), 304);
    expectStatus(await organiser.patch("/v2/talk/2", { title: "Renamed" }), 200);
    expect(await seen()).toEqual([false, true, true]);
  });
});

suite("a shared cache of one second", options("1"), ({ server, admin }) => {
  const proxy = behindNginx({ server, admin });

  testWithNginx("shows guests an edit within that second and one more", async () => {
    const visitor = new Client(proxy);
    const paths = ["/talk/1", "/schedule/talk/1", "/schedule", "/schedule.ics", "/now"];
    for (const path of paths) expect((await visitor.get(path)).text).toContain("Talk 0");
    expectStatus(await admin.patch("/v2/talk/1", { title: "Renamed" }), 200);
    await Bun.sleep(2000);
    for (const path of paths) expect((await visitor.get(path)).text, path).toContain("Renamed");
  });
});
