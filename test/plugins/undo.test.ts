import { beforeAll, expect, test } from "bun:test";
import { expectProblem, expectStatus, form, PDF, PNG, pluck } from "../support/client.ts";
import { suite } from "../support/suite.ts";
import { entryOf, importSheet, stateOf, tryUndo, undo } from "./undo-support.ts";

const SHEET = [1, 2, 3].map((n) => `Talk ${n},2027-05-10,1${n}:00,1${n}:30,Hall,Ann Lee; Guest ${n}`);
const STAFF = { read: "anyone", create: "organiser", update: "organiser", delete: "organiser" };

suite("undo", {}, ({ admin, guest }) => {
  let organiser;
  let imported;
  beforeAll(async () => {
    await admin.create("/user", { username: "olga", password: "a long password", role: "organiser" });
    organiser = await guest.logIn("olga", "a long password");
    await admin.patch("/conference", { ratings_open: true, timezone: "Europe/Rome" });
    imported = entryOf(await importSheet(admin, SHEET));
  });

  const edit = async (path, body) => entryOf(await admin.patch(`/v2${path}`, body));
  const remove = async (path) => entryOf(await admin.delete(`/v2${path}`));
  const define = async (services, drop = "") =>
    expectStatus(await admin.put(`/api-tools/definition${drop && `?drop=${drop}`}`, { services }), 200);

  async function expectRefusal(entry, detail, status = 409, client = admin) {
    const before = await stateOf(admin);
    const reply = await tryUndo(client, entry);
    expectProblem(reply, status, detail);
    expect(await stateOf(admin)).toEqual(before);
    return reply.body;
  }

  test("an organiser takes back a cut-off sheet's prune, with ratings and slides, and clients hear of it", async () => {
    await guest.create("/talk/3/ratings", { score: 5, comment: "Good" });
    await admin.create("/talk/3/attachments", form({ file: new Blob([PDF]) }));
    const before = await stateOf(admin);
    const pruned = entryOf(await importSheet(organiser, SHEET.slice(0, 1), "prune=true"));
    const found = async () => pluck(await guest.list("/v2/talk?q=guest&sort=id"));
    expect(await found()).toEqual([1]);
    const { next } = (await guest.read("/changes"))._links;

    const { body } = expectStatus(await tryUndo(organiser, pruned), 200);
    expect(body).toMatchObject({ by: "olga", undoes: pruned, undoable: true });
    expect(await stateOf(admin)).toEqual(before);
    expect(await found()).toEqual([1, 2, 3]);
    const heard = await guest.list(next.href);
    expect(pluck(heard.filter(({ resource }) => resource === "talk")).sort()).toEqual([2, 3]);
    expect(entryOf(await importSheet(organiser, SHEET, "prune=true"))).toBeUndefined();
    await expectRefusal(pruned, new RegExp(`entry ${body.id} has undone it already`));
  });

  test("a later edit is never overwritten, until it is undone itself", async () => {
    const first = await edit("/talk/1", { title: "First" });
    const second = await edit("/talk/1", { abstract: "Second" });
    const { record } = await expectRefusal(first, /talk 1 \("First"\) has been changed since/);
    expect(record).toEqual({ resource: "talk", id: 1 });
    await undo(admin, second);
    await undo(admin, first);

    const listed = await edit("/talk/1", { speakers: [2] });
    const retitled = await edit("/talk/1", { title: "Later" });
    await expectRefusal(listed, /talk 1 .*has been changed since/);
    await undo(admin, retitled);
    await edit("/talk/1", { speakers: [2, 3] });
    await expectRefusal(listed, /talk 1 .*has had its speakers changed since/);
  });

  test("a taken value, a vanished parent and a later child each stop it", async () => {
    const renamed = await edit("/room/1", { name: "Aula" });
    await admin.create("/room", { name: "Hall" });
    await expectRefusal(renamed, /room 2 has since taken the name of room 1/);

    const deleted = await remove("/talk/2");
    await remove("/speaker/3");
    await expectRefusal(deleted, /talk 2 needs speaker 3, which has been deleted since/);

    const reply = await admin.post("/v2/talk", { title: "New" });
    await guest.create(`/talk/${reply.body.id}/ratings`, { score: 3 });
    await expectRefusal(entryOf(reply), /talk 4 \("New"\) would be deleted, and rating 1/);
  });

  test("a deleted speaker returns to a talk that was edited since, unless it has become a break", async () => {
    await edit("/talk/1", { speakers: [2] });
    const deleted = await remove("/speaker/2");
    const paused = await edit("/talk/1", { type: "break" });
    await expectRefusal(deleted, /talk 1 has since become a break/);
    await undo(admin, paused);
    await edit("/talk/1", { title: "Later" });
    await undo(admin, deleted);
    const talk = await guest.read("/v2/talk/1?zoom=speakers");
    expect([talk.title, pluck(talk._embedded.speakers)]).toEqual(["Later", [2]]);
  });

  test("talks that a later import made anew are not doubled", async () => {
    const before = await stateOf(admin);
    const pruned = entryOf(await importSheet(admin, SHEET.slice(0, 1), "prune=true"));
    const again = entryOf(await importSheet(admin, SHEET));
    await expectRefusal(pruned, /talk 2 has since been imported again, as talk 4/);
    await undo(admin, again);
    await undo(admin, pruned);
    expect(await stateOf(admin)).toEqual(before);
  });

  test("an import that changed only what the importer remembers is not in the way", async () => {
    const edited = await edit("/talk/1", { title: "Talk one" });
    expect(
      entryOf(await importSheet(admin, SHEET.with(0, SHEET[0].replace("Talk 1", "Talk one")))),
    ).toBeUndefined();
    await undo(admin, edited);
    await undo(admin, imported);
    expect(await stateOf(admin)).toMatchObject({ talks: [], speakers: [], imported: [] });
  });

  test("talks keep their wall clocks, in the zone that the conference has afterwards", async () => {
    const startOf = async (id) => (await guest.read(`/v2/talk/${id}`)).starts_at;
    const deleted = await remove("/talk/1");
    const moved = await edit("/conference", { timezone: "Asia/Kolkata" });
    await undo(admin, deleted);
    expect(await startOf(1)).toBe("2027-05-10T11:00:00+05:30");
    const { id } = await admin.create("/v2/talk", { title: "Night", day: "2027-03-28", start_time: "02:30" });
    const { body } = await tryUndo(admin, moved);
    expect(body.warnings).toEqual([expect.stringMatching(/02:30, became 2027-03-28 03:30/)]);
    expect([await startOf(1), await startOf(id)]).toEqual([
      "2027-05-10T11:00:00+02:00",
      "2027-03-28T03:30:00+02:00",
    ]);
    await undo(admin, body.id);
    expect(await startOf(id)).toBe("2027-03-28T02:30:00+05:30");
  });

  test("of two undos that race, one is stored", async () => {
    const deleted = await remove("/talk/1");
    const replies = await Promise.all([tryUndo(admin, deleted), tryUndo(organiser, deleted)]);
    expect(pluck(replies, "status").sort()).toEqual([200, 409]);
  });

  test("it needs the right to read the entry, and to make each write", async () => {
    await define([
      { name: "prize", access: { ...STAFF, delete: "admin" }, fields: [{ name: "name", type: "text" }] },
      { name: "fee", access: { read: "admin", create: "admin" }, fields: [{ name: "name", type: "text" }] },
    ]);
    const prize = entryOf(await organiser.post("/prize", { name: "Cup" }));
    await expectRefusal(prize, /delete prize 1/, 403, organiser);
    await expectRefusal(entryOf(await admin.post("/fee", { name: "x" })), /no such entry/, 404, organiser);
    expectProblem(await tryUndo(guest, prize), 401);
    expectProblem(await tryUndo(admin, "latest"), 404);
    await undo(admin, prize);
    await define([], "prize,fee");
  });

  test("a service with the most fields, and one that gains a field, are put back", async () => {
    const fields = Array.from({ length: 79 }, (_, n) => ({
      name: `field_${n}`,
      type: "integer",
      unique: n < 2,
    }));
    await define([{ name: "wide", access: STAFF, fields }]);
    const record = (start) => Object.fromEntries(fields.map(({ name }, n) => [name, start + n]));
    const created = entryOf(await admin.post("/v2/wide", [record(0), record(100)]));
    const before = await stateOf(admin);
    const shifted = await edit("/wide", [
      { id: 2, ...record(200) },
      { id: 1, ...record(100) },
    ]);
    await undo(organiser, shifted);
    await undo(organiser, entryOf(await admin.delete("/wide/1")));
    const redone = await undo(organiser, await undo(organiser, created));
    expect(await stateOf(admin)).toEqual(before);
    await define([
      { name: "wide", access: STAFF, fields: [...fields, { name: "tier", type: "text", default: "gold" }] },
    ]);
    await undo(organiser, redone);
    expect(await guest.list("/wide")).toEqual([]);
    await define([]);
  });

  test("a built record comes back after its service and fields are renamed, swapped and dropped", async () => {
    const text = (name, was = undefined) => ({ name, was, type: "text" });
    const talks = { type: "relation", to: "talk", list: true };
    const fields = [
      text("a"),
      text("b"),
      text("c"),
      { name: "logo", type: "file" },
      { name: "talks", ...talks },
    ];
    await define([{ name: "sponsor", access: STAFF, fields }]);
    await admin.create("/sponsor", { a: "A", b: "B", c: "old", talks: [3, 1] });
    expectStatus(await admin.put("/sponsor/1/logo", PNG, { "content-type": "image/png" }), 200);
    const edited = await edit("/sponsor/1", { c: "C" });
    const deleted = await remove("/sponsor/1");
    const renamed = [
      text("b", "a"),
      text("a", "b"),
      { name: "mark", was: "logo", type: "file" },
      { name: "sessions", was: "talks", ...talks },
    ];
    await define([{ name: "partner", was: "sponsor", access: STAFF, fields: renamed }]);
    await define([{ name: "partner", access: STAFF, fields: [...renamed, text("c")] }]);
    await undo(organiser, deleted);
    const partner = await guest.read("/v2/partner/1?zoom=sessions");
    expect([partner.a, partner.b, partner.c, pluck(partner._embedded.sessions)]).toEqual([
      "B",
      "A",
      null,
      [3, 1],
    ]);
    expect((await guest.get("/partner/1/mark")).bytes).toEqual(PNG);
    await undo(organiser, edited);
    expect((await guest.read("/v2/partner/1")).c).toBeNull();

    const again = await remove("/partner/1");
    await define([{ name: "partner", access: STAFF, fields: [{ ...text("a"), list: true }] }]);
    await expectRefusal(again, /a field in it has since changed its type/);
    await define([]);
    await define([{ name: "partner", access: STAFF, fields: renamed }]);
    await expectRefusal(again, /no such entry/, 404);
    await define([]);
  });
});
