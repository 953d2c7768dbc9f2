import { afterAll, describe, expect, test } from "bun:test";
import { join } from "node:path";
import { fileAddress, maskCredentials } from "../../src/plugins/sources/address.ts";
import { browsing, expectAccessible, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { storesOf } from "../support/checkpoint.ts";
import { expectProblem, expectStatus, faultsOf, pluck } from "../support/client.ts";
import { logIn } from "../support/console.ts";
import { hallway, NEEDS_SAMPLES, PASSWORD, SAMPLES, scratch } from "../support/processes.ts";
import { eventually, RUNTIMES, suite } from "../support/suite.ts";

const SHEETS = "https://docs.google.com/spreadsheets";
test.each([
  [`${SHEETS}/d/1a_B-c/edit?usp=sharing`, `${SHEETS}/d/1a_B-c/export?format=xlsx`],
  [`${SHEETS}/d/1a/edit?gid=7#gid=7`, `${SHEETS}/d/1a/export?format=csv&gid=7`],
  [`${SHEETS}/u/1/d/1a/htmlview#gid=0`, `${SHEETS}/d/1a/export?format=csv&gid=0`],
  [`${SHEETS}/d/1a`, `${SHEETS}/d/1a/export?format=xlsx`],
  [`${SHEETS}/d/e/2PACX-1/pubhtml`, `${SHEETS}/d/e/2PACX-1/pub?output=xlsx`],
  [
    `${SHEETS}/d/e/2PACX-1/pubhtml?gid=3&single=true`,
    `${SHEETS}/d/e/2PACX-1/pub?output=csv&gid=3&single=true`,
  ],
  [`${SHEETS}/d/e/2PACX-1/pub?output=tsv`, `${SHEETS}/d/e/2PACX-1/pub?output=tsv`],
  [`${SHEETS}/d/1a/gviz/tq?tqx=out:csv`, `${SHEETS}/d/1a/gviz/tq?tqx=out:csv`],
  ["https://example.org/spreadsheets/d/1a/edit", "https://example.org/spreadsheets/d/1a/edit"],
  ["webcal://example.org/a.ics", "https://example.org/a.ics"],
  ["talks.csv", undefined],
])("the file behind %s", (link, file) => expect(fileAddress(link)?.href).toBe(file));

test.each([
  ["https://ann:p@ss@example.org/a?x=1", "https://***@example.org/a?x=1"],
  ["https://example.org/a?api_key=1&day=2&Token=3", "https://example.org/a?api_key=***&day=2&Token=***"],
  ["webcal://example.org/private-0123456789abcdef/basic.ics", "webcal://example.org/private-***/basic.ics"],
])("%s is shown without its secrets", (link, shown) => expect(maskCredentials(link)).toBe(shown));

const files = new Map();
const origin = Bun.serve({
  hostname: "127.0.0.1",
  port: 0,
  fetch(request) {
    const file = files.get(new URL(request.url).pathname);
    file.requests.push(request.headers);
    if (typeof file.body === "function") return file.body();
    const etag = `"${Bun.hash(file.body)}"`;
    if (request.headers.get("if-none-match") === etag) return new Response(null, { status: 304 });
    return new Response(file.body, { headers: { etag } });
  },
});
afterAll(() => origin.stop(true));

/** Serves a text, or what a function gives, at a URL of its own. `body` may be replaced. */
function publish(body) {
  const path = `/${files.size}`;
  files.set(path, { body, url: origin.url.origin + path, requests: [] });
  return files.get(path);
}

const TITLES = [
  "Keeping bees",
  "Reading clouds",
  "Mending nets",
  "Baking rye",
  "Tuning bells",
  "Drying figs",
];
const OTHERS = ["Laying hedges", "Carving spoons", "Dyeing wool"];
const row = (title, index) => `${title},2027-05-14,${10 + index}:00,Ann ${title.split(" ")[1]},Hall\n`;
const sheet = (titles) => `Title,Date,Start,Speaker,Room\n${titles.map(row).join("")}`;
const calendar = (stamp) =>
  `BEGIN:VCALENDAR\nBEGIN:VEVENT\nUID:a\nDTSTAMP:${stamp}\nDTSTART:20270514T100000Z\nSUMMARY:Keeping bees\nEND:VEVENT\nEND:VCALENDAR\n`;
const PRUNE = { prune: true, timezone: "Europe/Oslo" };
const ALLOWED = { HALLWAY_PRIVATE_URLS: "on" };
const open = browsing();

suite("sources", { env: ALLOWED }, ({ server, guest, admin, runtime }) => {
  const add = ({ url }, options = PRUNE, more = {}) =>
    admin.create("/source", { url, minutes: 5, options, ...more });
  const run = async ({ id }) => expectStatus(await admin.post(`/source/${id}/run`), 200).body;
  const titles = async () => pluck(await guest.list("/talk?page_size=100"), "title").sort();

  /** Makes a source due, and waits for the scheduler to run it. */
  async function tick({ id }) {
    const before = await admin.read(`/source/${id}`);
    storesOf(server)[0].run([`update hallway_sources set due_at = 0 where id = ${id}`]);
    // A Worker looks for tasks after a write.
    await admin.patch("/conference", {});
    return eventually(async () => {
      const after = await admin.read(`/source/${id}`);
      expect(after.checked_at).not.toBe(before.checked_at);
      return after;
    });
  }

  test("a URL is imported at once, asked for conditionally when it is due, and followed when it changes", async () => {
    const file = publish(sheet(TITLES));
    const source = await add(file);
    expect(source).toMatchObject({ state: "ok", failure: null, report: { talks: { created: 6 } } });
    expect(Date.parse(source.next_at) - Date.parse(source.checked_at)).toBeWithin(270_000, 300_001);
    expect(await tick(source)).toMatchObject({ state: "ok", imported_at: source.imported_at });
    expect(file.requests.map((headers) => headers.has("if-none-match"))).toEqual([false, true]);
    file.body = sheet(TITLES.slice(0, 5));
    expect((await tick(source)).report.talks).toMatchObject({ removed: 1, unchanged: 5 });
    expect(await titles()).toEqual(TITLES.slice(0, 5).sort());
  });

  test.each([
    ["a login page", "<!DOCTYPE html><html><body>Sign in</body></html>", /HTML page/],
    ["an empty file", "", /empty/],
    ["a header alone", sheet([]), /no talk/],
    ["an error as text", "Service unavailable\nTry again later\n", /./],
    ["an error as JSON", '{"error": "Too many requests"}', /./],
    ["a file that is cut off in a row", sheet(TITLES).slice(0, -25), /cut off/],
    ["a file with few of the talks", sheet(TITLES.slice(0, 2)), /remove 4 of the source's 6/],
    ["another programme", sheet(OTHERS), /remove/],
    ["a 503", () => new Response(sheet([]), { status: 503 }), /503/],
    ["a redirect to itself", () => Response.redirect([...files.values()].at(-1).url), /redirects more than/],
    [
      "a redirect that fails the check",
      () => Response.redirect(`ftp://${origin.url.host}/`),
      /^A redirect was not followed/,
    ],
  ])("%s is not applied, and the next good file clears it", async (_, body, reason) => {
    const file = publish(sheet(TITLES));
    const source = await add(file);
    file.body = body;
    const after = await run(source);
    expect(after.failure).toMatch(reason);
    expect(after.state).toBe(typeof body === "string" ? "held" : "failed");
    expect(await titles()).toEqual(TITLES.toSorted());
    file.body = sheet(TITLES);
    expect(await run(source)).toMatchObject({ state: "ok", failure: null, held: null });
  });

  test("a calendar whose time stamps alone have changed writes nothing", async () => {
    const file = publish(calendar("20270101T000000Z"));
    const source = await add(file);
    const remembered = () => storesOf(server)[0].select("select * from imported");
    const before = remembered();
    file.body = calendar("20270102T000000Z");
    expect((await run(source)).report.talks.unchanged).toBe(1);
    expect(remembered()).toEqual(before);
  });

  test.each(["Service unavailable\nTry again later\n", "Not found", '{"errors": [{"title": "Forbidden"}]}'])(
    "the first file is held too, if it is %j",
    async (body) => expect((await add(publish(body))).state).toBe("held"),
  );

  test("the size is bounded after decompression", async () => {
    const packed = Bun.gzipSync(new Uint8Array((runtime === "bun" ? 41 : 6) * 2 ** 20), { level: 1 });
    const source = await add(
      publish(() => new Response(packed, { headers: { "content-encoding": "gzip" } })),
    );
    expect(source.failure).toMatch(/larger than/);
  });

  test("a held file is applied on request, but only the one that was seen", async () => {
    const file = publish(sheet(TITLES));
    const source = await add(file);
    const apply = `/source/${source.id}/apply`;
    expectProblem(await admin.post(apply), 409, /holds no file/);
    file.body = sheet(TITLES.slice(0, 2));
    const { held } = await run(source);
    expect(held.report.talks.removed).toBe(4);
    file.body = sheet(TITLES.slice(0, 1));
    expectProblem(await admin.post(apply), 409, /Nothing was applied.*remove 5/);
    expectProblem(await admin.post(`${apply}?digest=${held.digest}`), 409, /Another file/);
    expect(await titles()).toHaveLength(6);
    expect(expectStatus(await admin.post(apply), 200).body).toMatchObject({ state: "ok", held: null });
    expect(await titles()).toEqual([TITLES[0]]);
  });

  test("two sources keep their talks apart, and one that would prune the other's is held", async () => {
    const first = await add(publish(sheet(TITLES)));
    await add(publish(sheet(OTHERS)));
    await run(first);
    expect(await titles()).toHaveLength(9);
    expect((await add(publish(sheet(TITLES)))).failure).toMatch(/here twice/);
    const sharer = await add(publish(sheet(TITLES.slice(0, 5))), { ...PRUNE, source: first.report.source });
    expect(sharer.failure).toMatch(`source ${first.id} imports too`);
    expect(await titles()).toHaveLength(9);
  });

  test("a source takes over what was imported by hand", async () => {
    expectStatus(await admin.post("/import?timezone=Europe/Oslo&source=mine", sheet(TITLES)), 200);
    const { report } = await add(publish(sheet(TITLES)));
    expect(report).toMatchObject({ source: "mine", talks: { created: 0, unchanged: 6 } });
  });

  test("a paused source is not fetched until it is resumed, and a deleted one leaves its talks", async () => {
    const file = publish(sheet(TITLES));
    const { id } = await add(file, PRUNE, { paused: true });
    expect(await admin.read(`/source/${id}`)).toMatchObject({ state: "waiting", next_at: null });
    expect(file.requests).toEqual([]);
    expect((await admin.patch(`/source/${id}`, { paused: false })).body.state).toBe("ok");
    expectStatus(await admin.delete(`/source/${id}`), 204);
    expect(await titles()).toHaveLength(6);
  });

  test("it takes the import's options, and reads the file again when they change", async () => {
    const file = publish(sheet(TITLES).replace("Title", "What"));
    const options = { map: { title: "What" }, timezone: "Europe/Oslo", dry_run: true };
    const source = await add(file, options);
    expect(source).toMatchObject({ imported_at: null, report: { dry_run: true, talks: { created: 6 } } });
    expect(await titles()).toEqual([]);
    await admin.patch(`/source/${source.id}`, { options: { ...options, dry_run: false } });
    expect(await titles()).toEqual(TITLES.toSorted());
  });

  test("bad input is refused by name, and only admins are let in", async () => {
    const { url, requests } = publish("");
    const post = (body) => admin.post("/source", { url, minutes: 5, ...body });
    expect(faultsOf(await post({ url: "talks.csv", minutes: 0 })).join()).toMatch(/^minutes .*,url notUri$/);
    expect(expectStatus(await post({ options: { purne: true } }), 422).text).toMatch(/Unknown option.*purne/);
    expect(expectStatus(await post({ options: { timezone: "Mars" } }), 422).text).toMatch(/time zone/);
    expect(expectStatus(await post({ options: { service: "user", key: "id" } }), 422).text).toMatch(
      /no service/,
    );
    expectProblem(await admin.post("/source/99/run"), 404);
    expectProblem(await guest.get("/source"), 401);
    await admin.create("/user", { username: "olga", password: PASSWORD, role: "organiser" });
    const organiser = await guest.logIn("olga", PASSWORD);
    expectProblem(await organiser.get("/source"), 403);
    expectProblem(await organiser.post("/source/1/run"), 403);
    expect(requests).toEqual([]);
  });

  test("credentials are sent and never shown, and saving the shown record keeps them", async () => {
    const file = publish(sheet(TITLES));
    const source = await add({ url: `${file.url.replace("//", "//ann:hunter2@")}?token=hunter2` });
    expectStatus(await admin.put(`/source/${source.id}`, { url: source.url, minutes: 9 }), 200);
    await run(source);
    expect(file.requests.at(-1).get("authorization")).toBe(`Basic ${btoa("ann:hunter2")}`);
    expect((await admin.get("/source")).text).not.toContain("hunter2");
  });

  test.skipIf(!SAMPLES)(`real programmes are imported${NEEDS_SAMPLES}`, async () => {
    const counts = {
      "good-2025.xml": 72,
      "cccamp-2019.json": 79,
      "qa-or-the-highway-2026.sessionize.json": 46,
      "voc-example-2016.xlsx": 13,
    };
    for (const [name, created] of Object.entries(counts)) {
      const source = await add(publish(await Bun.file(join(SAMPLES, "programmes", name)).bytes()), {
        prune: true,
      });
      expect(source).toMatchObject({ failure: null, report: { talks: { created, removed: 0 } } });
    }
  });

  test.skipIf(NO_BROWSER || runtime !== RUNTIMES[0])(
    `the console adds one, and applies a held file${NEEDS_BROWSER}`,
    async () => {
      const file = publish(sheet(TITLES));
      const at = await logIn(open, server.url, "admin");
      await at.go("Sources");
      await at.link("Add a source").click();
      await at.field("URL").fill(file.url);
      await at.field("Minutes").fill("5");
      await at.field("Prune").check();
      await at.button(/^(Create|Save)/).click();
      await at.sees("talks: 6 created");
      await at.go("Sources");
      file.body = sheet(TITLES.slice(0, 2));
      await at.button("Run now").click();
      await at.sees("Held back. It would remove 4");
      await at.page.getByText("What the held").click();
      await expectAccessible(at.page);
      at.page.once("dialog", (dialog) => dialog.accept());
      await at.button("Apply anyway").click();
      await at.sees("was applied");
      await at.button("Pause").click();
      await at.button("Resume").waitFor();
      expect(await titles()).toHaveLength(2);
      expect(at.page.faults).toEqual([]);
    },
  );
});

suite("sources with --blank", { env: { ...ALLOWED, HALLWAY_BLANK: "on" }, readOnly: true }, ({ admin }) => {
  test("a CSV or a JSON list is loaded into a built service", async () => {
    const access = { read: "anyone", create: "admin", update: "admin" };
    const fields = [
      { name: "code", type: "text" },
      { name: "seats", type: "integer" },
    ];
    expectStatus(
      await admin.put("/api-tools/definition", { services: [{ name: "stand", fields, access }] }),
      200,
    );
    const file = publish("code,seats\nA,4\nB,6\n");
    const body = { url: file.url, minutes: 5 };
    expect(expectStatus(await admin.post("/source", body), 422).text).toMatch(/must name the service/);
    const { id, report } = await admin.create("/source", {
      ...body,
      options: { service: "stand", key: "code" },
    });
    expect(report.records.created).toBe(2);
    await admin.patch("/stand/1", { seats: 5 });
    file.body = '[{"code": "A", "seats": "4"}, {"code": "B", "seats": 8}, {"code": "C", "seats": 1}]';
    await admin.post(`/source/${id}/run`);
    expect(pluck(await admin.list("/stand"), "seats")).toEqual([5, 8, 1]);
    file.body = "code,seats\nB,9\nD,many\n";
    expect((await admin.post(`/source/${id}/run`)).body.failure).toMatch(/invalid.*seats/);
    expect(pluck(await admin.list("/stand"), "seats")).toEqual([5, 8, 1]);
  });
});

suite("sources by default", { readOnly: true }, ({ admin }) => {
  test("a loopback URL is refused, and not called", async () => {
    const { url, requests } = publish(sheet(TITLES));
    expect(faultsOf(await admin.post("/source", { url, minutes: 5 }))).toEqual(["url refusedUrl"]);
    expect(requests).toEqual([]);
  });
});

describe.skipIf(!RUNTIMES.includes("bun"))("hallway import URL", () => {
  test("imports once, hides credentials, and needs --force for a file that prunes most", async () => {
    const file = publish(sheet(TITLES));
    const args = ["import", `${file.url}?key=hunter2`, "--prune", "--data", scratch()];
    expect((await hallway(args)).err).toContain("HALLWAY_PRIVATE_URLS=on");
    expect((await hallway(args, { env: ALLOWED })).out).toContain(`Imported ${file.url}?key=*** (csv)`);
    file.body = sheet(TITLES.slice(0, 2));
    const held = await hallway(args, { env: ALLOWED });
    expect([held.code, held.err]).toEqual([1, expect.stringMatching(/remove 4 .* --force/)]);
    const forced = await hallway([...args, "--force", "--json"], { env: ALLOWED });
    expect(JSON.parse(forced.out).talks.removed).toBe(4);
  });
});
