import { afterEach, expect, test } from "bun:test";
import { expectProblem, expectStatus, pluck } from "../../support/client.ts";
import { counts, frab } from "../../support/frab.ts";
import { suite } from "../../support/suite.ts";

const sheet = (day, ...rows) =>
  ["Day,Start,Room,Title,Speakers", ...rows.map((row) => `${day},${row}`)].join("\n");
const ROWS = [
  "09:00,Loft,Drying seaweed,Oda Finch",
  "10:00,Shed,Rope splicing,Una Marsh",
  "11:00,Loft,Tarring hulls,Per Lund",
  "12:00,Loft,Lunch,",
];
const FIRST = sheet("2028-06-09", ...ROWS);
const SECOND = sheet(
  "2028-06-09",
  "09:00,Loft,Smoking eels,Ike Sand",
  "10:00,Yard,Net mending,Oda Finch",
  ROWS[3],
);

suite("sources", {}, ({ guest, admin }) => {
  const used = new Set();
  async function load(file, query = "") {
    const { body } = expectStatus(await admin.post(`/import?timezone=Europe/Berlin&${query}`, file), 200);
    if (!body.dry_run) used.add(body.source);
    return body;
  }
  const remove = (source, query = "") => admin.delete(`/import?source=${encodeURIComponent(source)}${query}`);
  const all = async (path, field = "name") => pluck(await admin.list(path), field);
  const messages = ({ warnings }) => pluck(warnings, "message").join("\n");
  afterEach(async () => {
    for (const source of used) await remove(source);
    used.clear();
  });

  test("two sheets keep apart, share a speaker, and each updates its own talks", async () => {
    await load(FIRST);
    const second = await load(SECOND, "prune");
    expect(second).toMatchObject({ source: "sheet 2", talks: counts(3), speakers: { created: 1 } });
    expect(messages(second)).toMatch(/--source "sheet"/);
    const edited = sheet("2028-06-10", ROWS[0], ROWS[1], ROWS[3]);
    expect(await load(edited, "prune")).toMatchObject({ source: "sheet", talks: counts(0, 3, 0, 1) });
    expect(await load(SECOND.replace("eels", "trout"), "prune")).toMatchObject({
      source: "sheet 2",
      talks: counts(0, 1, 2),
    });
  });

  test("a deleted talk stays deleted through edits and prunes, until it is restored", async () => {
    await load(FIRST);
    const [, talk] = await admin.list("/talk?sort=id&zoom=speakers");
    await admin.delete(`/talk/${talk.id}`);
    await admin.delete(`/speaker/${talk._embedded.speakers[0].id}`);
    const moved = sheet("2028-06-09", ROWS[0], ROWS[1].replace("10:00", "15:00"), ROWS[3]);
    for (const file of [FIRST, moved, moved]) {
      const report = await load(file, "prune");
      expect([report.talks.created, report.speakers.created]).toEqual([0, 0]);
      expect(report.warnings).toContainEqual(
        expect.objectContaining({
          where: expect.stringContaining("Rope splicing"),
          message: expect.stringContaining("--restore"),
        }),
      );
    }
    expect(await load(moved, "restore")).toMatchObject({ talks: counts(1, 0, 2), speakers: { created: 1 } });
    const again = await load(moved);
    expect([again.changes, messages(again)]).toEqual([[], expect.not.stringContaining("deleted")]);
  });

  test("a source is removed whole, but for what other talks need", async () => {
    await load(FIRST);
    await load(SECOND);
    expectProblem(await guest.delete("/import?source=sheet"), 401);
    expectProblem(await remove("sheets"), 404, /"sheet", "sheet 2"/);
    expect((await remove("sheet", "&dry_run")).body.talks).toEqual(counts(0, 0, 0, 4));
    expect(await all("/talk", "title")).toHaveLength(7);
    await remove("sheet");
    expect([await all("/talk", "title"), await all("/speaker"), await all("/room")]).toEqual([
      ["Smoking eels", "Net mending", "Lunch"],
      ["Oda Finch", "Ike Sand"],
      ["Loft", "Yard"],
    ]);
    expect((await load(FIRST)).talks).toEqual(counts(4));
  });

  test("a second conference, and the same talks from another source, are warned of", async () => {
    await load(FIRST);
    expect(messages(await load(SECOND, "dry_run"))).not.toMatch(/second conference/);
    expect(messages(await load(frab([{ id: 1, title: "Elsewhere" }]), "dry_run"))).toMatch(
      /second conference.*2027-05-14/,
    );
    expect(messages(await load(FIRST, "dry_run&source=copy"))).toMatch(/here already.*--source "sheet"/);
  });

  test("a file with no talks is refused, and a dry run names every new talk", async () => {
    expectProblem(await admin.post("/import", frab([])), 422, /no talk/);
    const events = Array.from({ length: 30 }, (_, id) => ({ id: id + 1, title: `Knot ${id}` }));
    const { changes } = await load(frab(events), "dry_run");
    expect(changes.filter(({ kind }) => kind === "talk")).toHaveLength(30);
  });
});
