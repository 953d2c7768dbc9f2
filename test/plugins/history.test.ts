import { afterAll, expect, test } from "bun:test";
import { join } from "node:path";
import { applyAs, OPEN } from "../builder/support.ts";
import { storesOf } from "../support/checkpoint.ts";
import { expectProblem, expectStatus, form, PDF, PNG, pluck } from "../support/client.ts";
import { hallway, PASSWORD, scratch } from "../support/processes.ts";
import { eventually, suite } from "../support/suite.ts";

const row = (title, index) => `${title},2027-05-14,${10 + index}:00,Ann ${title.split(" ")[1]},Hall\n`;
const sheet = (...titles) => `Title,Date,Start,Speaker,Room\n${titles.map(row).join("")}`;
const TITLES = ["Keeping Bees", "Reading Clouds", "Mending Nets"];
const ADA = { name: "Ada", title: "Engineer", company: "Forge" };
const CSV = { "content-type": "text/csv" };
const origin = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: () => new Response(sheet(...TITLES)) });
afterAll(() => origin.stop(true));

/** All that the history's tables hold, as one text. */
async function storedBy(server) {
  const [store] = storesOf(server);
  const tables = ["hallway_history", "hallway_history_rows", "hallway_history_files"];
  return JSON.stringify(await Promise.all(tables.map((name) => store.select(`select * from ${name}`))));
}

async function addUser({ admin, guest }, username, role, more = {}) {
  await admin.create("/user", { username, role, password: PASSWORD, ...more });
  return guest.logIn(username, PASSWORD);
}

const summariesFor = async (reader, query = "") => pluck(await reader.list(`/history${query}`), "summary");
const newestFor = async (reader) => reader.read(`/history/${(await reader.list("/history"))[0].id}`);

suite("the history", { env: { HALLWAY_PRIVATE_URLS: "on" } }, (context) => {
  const { server, guest, admin, runtime } = context;
  const summaries = (query = "") => summariesFor(admin, query);
  const newest = () => newestFor(admin);
  const importSheet = async (text, query = "") =>
    expectStatus(await admin.post(`/import?timezone=UTC${query}`, text, CSV), 200);
  const erase = async (what) => expectStatus(await admin.post("/history/erase", what), 200).body.entries;

  test("has one entry for each write, and none for one that fails or changes nothing", async () => {
    const created = await admin.post("/speaker", ADA);
    const path = `/speaker/${created.body.id}`;
    await admin.patch(path, { company: "Mill" });
    const changed = await newest();
    await admin.patch(path, { company: "Mill" });
    expectStatus(await admin.patch(path, { name: "" }), 422);
    await admin.delete(path);
    await admin.create("/room", [{ name: "A" }, { name: "B" }]);
    expect(await summaries()).toEqual([
      "Created 2 rooms",
      'Deleted speaker "Ada"',
      'Changed speaker "Ada" (company)',
      'Created speaker "Ada"',
    ]);
    expect(changed).toMatchObject({ by: "admin", total_changes: 1, undoable: true });
    expect(changed.changes).toMatchObject([
      { resource: "speaker", id: created.body.id, after: { name: "Ada", company: "Mill" } },
    ]);
    expect(changed.changes[0].before).toMatchObject(ADA);
    expect(created.headers.get("link")).toContain(`/history/${changed.id - 1}>; rel="history"`);

    expect(await summaries(`?resource=speaker&record=${created.body.id}`)).toHaveLength(3);
    expect(await summaries("?resource=room")).toEqual(["Created 2 rooms"]);
    expect(await summaries("?resource=speaker&record=none")).toEqual([]);
    const { _links } = await admin.read("/history?page_size=3");
    await admin.create("/room", { name: "C" });
    expect(pluck(await admin.list(_links.next.href), "summary")).toEqual(['Created speaker "Ada"']);
    expectProblem(await admin.get("/history?resource=speakr"), 400, /speakr/);
    expectProblem(await admin.get("/history?record=1"), 400, /resource/);
    expectProblem(await admin.get("/history?recrod=1"), 400, /recrod/);
    for (const id of [999, "x", "1e0"]) expectProblem(await admin.get(`/history/${id}`), 404);
  });

  test("shows a list in its order, as it was before and after each entry", async () => {
    const [a, b, c] = pluck(
      (
        await admin.create(
          "/speaker",
          [..."ABC"].map((name) => ({ ...ADA, name })),
        )
      )._embedded.speaker,
    );
    const { id } = await admin.create("/talk", { title: "Bees", day: "2027-05-14", speakers: [a, b] });
    await admin.patch(`/talk/${id}`, { speakers: [b, a] });
    const reordered = await newest();
    await admin.patch(`/talk/${id}`, { speakers: [c] });
    expect(reordered.summary).toBe('Changed talk "Bees" (speakers)');
    expect((await admin.read(`/history/${reordered.id}`)).changes).toMatchObject([
      { before: { speakers: [a, b] }, after: { speakers: [b, a] } },
    ]);
  });

  test("has one entry for an import and one for a prune, and none for a dry run or a guest's rating", async () => {
    await importSheet(sheet(...TITLES), "&dry_run=true");
    await importSheet(sheet(...TITLES));
    await importSheet(sheet(...TITLES));
    expect(await summaries()).toEqual([expect.stringMatching(/^Import a programme: created .*3 talks/)]);
    await admin.patch("/conference", { ratings_open: true });
    await guest.create(`/talk/${(await admin.list("/talk")).at(-1).id}/ratings`, { score: 4 });
    expect(await summaries()).toHaveLength(2);
    await importSheet(sheet(...TITLES.slice(0, 2)), "&prune=true");
    expect(await summaries()).toHaveLength(3);
    expect(pluck((await newest()).changes, "resource").sort()).toEqual(["rating", "speaker", "talk"]);
  });

  test("reads an entry of many records, a page at a time", async () => {
    const talks = Array.from({ length: 300 }, (_, n) => `Talk ${n},2027-05-14,10:00,Ann No${n},Room ${n}\n`);
    await importSheet(sheet() + talks.join(""));
    const { id, changes, total_changes } = await newest();
    expect(changes.filter(({ resource }) => resource === "talk")).toHaveLength(300);
    expect(changes).toHaveLength(total_changes);
    const page = await admin.read(`/history/${id}?page_size=200&page=2`);
    expect(page.changes).toEqual(changes.slice(200, 400));
    const undone = expectStatus(await admin.post(`/history/${id}/undo`), 200).body;
    expect((await admin.read(undone._links.next.href)).changes).toHaveLength(100);
  });

  test("names a source as the author of its run, and holds no credential", async () => {
    const url = `${origin.url.origin}/hidden-path?token=hidden-token`;
    const source = await admin.create("/source", {
      url,
      minutes: 60,
      options: { timezone: "UTC", source: "sheet" },
    });
    await eventually(async () => expect(await summaries()).toHaveLength(1));
    expect(await newest()).toMatchObject({
      by: `source ${source.id} (sheet)`,
      summary: expect.stringMatching(/^Import from 127\.0\.0\.1: created/),
    });
    await admin.create("/webhook", { url, paused: true });
    await addUser(context, "hidden-user", "organiser");
    const { key } = await admin.create("/key", { name: "signage", role: "organiser" });
    expect(await summaries()).toHaveLength(1);
    expect(await storedBy(server)).not.toMatch(/hidden-|whsec|signage/);
    await guest.bearing(key).create("/room", { name: "Annex" });
    expect((await newest()).by).toBe("signage");
    for (const name of ["user", "key", "client", "webhook", "source"])
      expectProblem(await admin.get(`/history?resource=${name}`), 400);
  });

  test("is read by organisers, and erased by admins", async () => {
    const { id } = await admin.create("/speaker", ADA);
    const speaker = await addUser(context, "ada", "speaker", { speaker_id: id });
    const organiser = await addUser(context, "olga", "organiser");
    const reply = expectStatus(await speaker.patch(`/speaker/${id}`, { bio: "Hello" }), 200);
    expect(reply.headers.get("link") ?? "").not.toContain("history");
    const entry = await newestFor(organiser);
    expect(entry.by).toBe("ada");
    for (const path of ["/history", `/history/${entry.id}`]) {
      expectProblem(await guest.get(path), 401);
      expectProblem(await speaker.get(path), 403);
    }
    expectProblem(await organiser.post("/history/erase", { by: "ada" }), 403);
    expect(await erase({ by: "ada" })).toBe(1);
    expect(await newest()).toMatchObject({ id: entry.id, by: null, undoable: true });
    for (const body of [{}, { resource: "speaker" }, { by: "ada", record: 1 }, { name: "ada" }])
      expectProblem(await admin.post("/history/erase", body), 422);
  });

  test("erases a speaker's copies and photo, and keeps the rest of each entry", async () => {
    await importSheet(sheet(...TITLES).replace("Ann Bees", "Zelda Quill"));
    const imported = await newest();
    const { id } = imported.changes.find(({ label }) => label === "Zelda Quill");
    await importSheet(
      sheet(...TITLES)
        .replace("Ann Bees", "Zelda Quill")
        .replace("10:00", "09:00"),
    );
    const files = server.storedFiles();
    await admin.patch(`/speaker/${id}`, { contact: { email: "zelda@example.org" } });
    await admin.put(`/speaker/${id}/photo`, PNG, { "content-type": "image/png" });
    const talk = await admin.create("/talk", { title: "Slides", day: "2027-05-14" });
    const slides = await admin.create(
      `/talk/${talk.id}/attachments`,
      form({ file: new File([PDF], "a.pdf") }),
    );
    await admin.delete(`/talk/${talk.id}`);
    expectStatus(await admin.delete(`/speaker/${id}`), 204);
    expect(server.storedFiles()).toBe(files + 2);

    expect(await erase({ resource: "speaker", record: id })).toBeGreaterThanOrEqual(4);
    expect(await storedBy(server)).not.toMatch(/zelda|quill/i);
    await eventually(() => expect(server.storedFiles()).toBe(files + 1));
    expect(await admin.read(`/history/${imported.id}`)).toMatchObject({
      total_changes: imported.total_changes - 1,
      undoable: false,
      not_undoable: expect.stringContaining("erased"),
    });
    expect(await erase({ resource: "speaker", record: id })).toBe(0);
    await erase({ resource: "attachment", record: slides.id });
    await eventually(() => expect(server.storedFiles()).toBe(files));
  });

  test("lets an old entry expire, with the files that it kept", async () => {
    const files = server.storedFiles();
    const { id } = await admin.create("/speaker", ADA);
    await admin.put(`/speaker/${id}/photo`, PNG, { "content-type": "image/png" });
    await admin.delete(`/speaker/${id}`);
    const deleted = await newest();
    expect(server.storedFiles()).toBe(files + 1);
    const at = new Date(Date.now() - 91 * 86_400_000).toISOString();
    await storesOf(server)[0].run([`update hallway_history set at = '${at}'`]);
    expectProblem(await admin.get(`/history/${deleted.id}`), 404, /90 days/);
    await admin.create("/room", { name: "Hall" });
    expect(await summaries()).toEqual(['Created room "Hall"']);
    await eventually(() => expect(server.storedFiles()).toBe(files));
    expect(await storedBy(server)).not.toContain("Ada");
  });

  test("is in the OpenAPI document", async () => {
    const { paths } = await admin.read("/openapi.json");
    expect(Object.keys(paths)).toEqual(
      expect.arrayContaining(["/history", "/history/{id}", "/history/erase"]),
    );
  });

  test.if(runtime === "bun")("has one entry for each import on the command line", async () => {
    const file = join(scratch(), "talks.csv");
    await Bun.write(file, sheet(...TITLES));
    await hallway(["import", file, "--timezone", "UTC", "--source", "sheet", "--data", server.folder]);
    await hallway(["import", "--remove-source", "sheet", "--data", server.folder]);
    expect(await admin.list("/history")).toMatchObject([
      { by: "command line", summary: expect.stringMatching(/^Remove the source "sheet": deleted .*3 talks/) },
      { by: "command line", summary: expect.stringMatching(/^Import talks\.csv: created .*3 talks/) },
    ]);
  });
});

suite("the history of built services", { env: { HALLWAY_BLANK: "on" }, readOnly: true }, (context) => {
  const { server, guest, admin } = context;
  const text = (name, more = {}) => ({ name, type: "text", ...more });
  const apply = (services, query = "") =>
    applyAs(admin, { services: services.map((one) => ({ access: OPEN, ...one })) }, query);
  const clear = async () => {
    const { services } = await admin.read("/api-tools/definition");
    await apply([], `?drop=${pluck(services, "name")}`);
  };

  test("shows each reader only the records and fields that they may read", async () => {
    const staff = { read: "organiser", create: "organiser", update: "organiser" };
    await apply([
      {
        name: "stand",
        fields: [
          text("title"),
          text("fee", { read: "admin" }),
          text("pin", { read: "nobody", write: "admin" }),
        ],
        access: staff,
      },
      { name: "note", fields: [text("title")], access: { read: ["owner", "admin"], create: "anyone" } },
      { name: "deal", fields: [text("title")], access: { read: "admin", create: "admin" } },
    ]);
    const organiser = await addUser(context, "olga", "organiser");
    await admin.create("/stand", { title: "Books", fee: "private", pin: "unspoken" });
    await admin.create("/deal", { title: "private" });
    await guest.create("/note", { title: "private" });
    const hidden = await newestFor(admin);
    await organiser.create("/note", { title: "Mine" });
    expect(hidden.by).toBeNull();
    const seen = await organiser.list("/history");
    expect(pluck(seen, "summary")).toEqual(['Created note "Mine"', 'Created stand "Books"']);
    expect((await organiser.get(`/history/${seen[1].id}`)).text).not.toContain("private");
    expect((await admin.get(`/history/${seen[1].id}`)).text).toContain("private");
    expect((await admin.get(`/history/${seen[1].id}`)).text).not.toContain("unspoken");
    expectProblem(await organiser.get(`/history/${hidden.id}`), 404);
    await clear();
  });

  test("follows renames, even two that swap their names", async () => {
    const list = { name: "tags", type: "relation", to: "tag", list: true };
    const tag = { name: "tag", fields: [text("title")] };
    await apply([tag, { name: "stand", fields: [text("title"), text("fee"), list] }]);
    const { id } = await admin.create("/tag", { title: "Quiet" });
    const stand = await admin.create("/stand", { title: "Books", fee: "10", tags: [id] });
    await admin.delete(`/stand/${stand.id}`);
    const fields = [
      text("fee", { was: "title" }),
      text("title", { was: "fee" }),
      { ...list, name: "labels", was: "tags" },
    ];
    await apply([tag, { name: "booth", was: "stand", fields }]);
    expect(await summariesFor(admin, `?resource=booth&record=${stand.id}`)).toHaveLength(2);
    expect((await newestFor(admin)).changes).toMatchObject([
      { resource: "booth", before: { fee: "Books", title: "10", labels: [id] }, after: null },
    ]);
    expectStatus(await admin.post((await newestFor(admin))._links.undo.href), 200);
    expect(await admin.read(`/booth/${stand.id}`)).toMatchObject({ fee: "Books", title: "10" });
    await clear();
  });

  test("forgets what is dropped, and does not show it under a name that is used again", async () => {
    const files = server.storedFiles();
    const stand = (...fields) => [{ name: "stand", fields: [text("title"), ...fields] }];
    await apply(stand(text("fee"), text("size"), { name: "plan", type: "file" }));
    const { id } = await admin.create("/stand", { title: "Books", fee: "private", size: "large" });
    await admin.put(`/stand/${id}/plan`, PDF, { "content-type": "application/pdf" });
    await admin.delete(`/stand/${id}`);
    expect(server.storedFiles()).toBe(files + 1);
    await apply(stand(text("size")));
    await eventually(() => expect(server.storedFiles()).toBe(files));
    await apply(stand(text("fee"), text("size")));
    expect(await storedBy(server)).not.toContain("private");
    expect((await newestFor(admin)).undoable).toBe(true);
    await apply(stand(text("size", { list: true })));
    expect((await newestFor(admin)).not_undoable).toContain("changed its type");
    await clear();
    await apply(stand());
    expect(await admin.list("/history")).toEqual([]);
    await clear();
  });

  test("stores a record that is too large to copy, and says that its entry cannot be undone", async () => {
    await apply([{ name: "page", fields: [text("title"), { name: "body", type: "json" }] }]);
    const { id } = await admin.create("/page", { title: "Long", body: ['"'.repeat(200_000)] });
    await admin.patch(`/page/${id}`, { title: "Longer" });
    expect((await newestFor(admin)).changes[0].before.body[0]).toHaveLength(200_000);
    expectStatus(await admin.patch(`/page/${id}`, { body: ["x".repeat(900_000)] }), 200);
    expect((await newestFor(admin)).not_undoable).toContain("too large");
    await clear();
  });

  test("gives way to a service named history", async () => {
    await apply([{ name: "history", fields: [text("title")] }]);
    const reply = expectStatus(await admin.post("/history", { title: "Rome" }), 201);
    expect(pluck(await admin.list("/history"), "title")).toEqual(["Rome"]);
    const [, href] = /<([^>]*)>; rel="history"/.exec(reply.headers.get("link"));
    expect((await admin.read(href)).summary).toBe('Created history "Rome"');
    await clear();
  });
});
