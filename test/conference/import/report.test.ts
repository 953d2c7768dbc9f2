import { expect, test } from "bun:test";
import { readOptions } from "../../../src/conference/import/options.ts";
import { foldNotes, noting } from "../../../src/conference/import/report.ts";
import { expectProblem, expectStatus, form } from "../../support/client.ts";
import { suite } from "../../support/suite.ts";

test("losses lead, and equal messages become one line with a count and the first places", () => {
  const notes = [];
  const { warn, lose } = noting(notes);
  warn("file", "A guess");
  for (const row of [2, 3, 3, 5, 8, 13]) lose(`row ${row}`, "Skipped");
  lose("column F", "Unused");
  expect(foldNotes(notes)).toEqual([
    {
      where: "row 2; row 3; row 5 and 2 more",
      message: "Skipped",
      loss: true,
      count: 5,
      places: ["row 2", "row 3", "row 5", "row 8", "row 13"],
    },
    { where: "column F", message: "Unused", loss: true },
    { where: "file", message: "A guess" },
  ]);
});

test("no number of warnings pushes a loss out of the report", () => {
  const routine = Array.from({ length: 1200 }, (_, index) => ({ where: "file", message: `Guess ${index}` }));
  const lines = foldNotes([...routine, { where: "row 9", message: "Skipped", loss: true }]);
  expect([lines.length, lines[0].message, lines.at(-1).message]).toEqual([
    1001,
    "Skipped",
    "There are 201 more warnings",
  ]);
});

test("a field that is mapped twice joins its columns", () => {
  const { map } = readOptions(
    new URLSearchParams("map=speakers=C&map[speakers]=D&map=room=&map=title=A%2BB"),
  );
  expect(map).toEqual({ speakers: "C+D", room: "", title: "A+B" });
});

const SHEET = `Title,Date,Start,End,Room,Speaker,Chairs
Keeping bees,2026-05-07,09:00,09:45,Barn,Edda Voss,120
Reading clouds,2026-05-07,10:00,10:30,Barn,Piet Aune,120`;

suite("an import's report", {}, ({ guest, admin }) => {
  test("a dry run shows the first talks, what was lost and what would change", async () => {
    const { body } = expectStatus(await admin.post("/import?dry_run&timezone=Europe/Oslo", SHEET), 200);
    expect(body.preview[0]).toEqual({
      title: "Keeping bees",
      day: "2026-05-07",
      start_time: "09:00",
      end_time: "09:45",
      room: "Barn",
      speakers: ["Edda Voss"],
      status: "confirmed",
    });
    expect(body.warnings).toMatchObject([{ loss: true }]);
    expect(JSON.stringify(body.warnings[0])).toContain("Chairs");
    expect(body.changes).toContainEqual({ kind: "talk", change: "created", name: "Reading clouds" });
    expect((await guest.read("/talk")).total).toBe(0);
  });

  test("an organiser removes a source whole, after a dry run", async () => {
    await admin.post("/import?source=bees", SHEET);
    expectProblem(await guest.delete("/import?source=bees"), 401);
    expectProblem(await admin.delete("/import"), 400, /source must/);
    expectProblem(await admin.delete("/import?source=bees&dryrun"), 400, /dryrun/);
    expectProblem(await admin.delete("/import?source=wasps"), 404, /"bees"/);
    expect((await admin.delete("/import?source=bees&dry_run")).body.talks.removed).toBe(2);
    expect((await guest.read("/talk")).total).toBe(2);
    expectStatus(await admin.delete("/import?source=bees"), 200);
    expect((await guest.read("/talk")).total).toBe(0);
  });

  test("ends such as 0:30 in the late morning are lengths, and the report says so", async () => {
    const sheet = "start,end,title\n10:00,0:20,Keeping bees\n11:00,0:40,Reading clouds";
    const { body } = await admin.post("/import?dry_run&date=2026-05-07", sheet);
    expect(body.preview).toMatchObject([{ end_time: "10:20" }, { end_time: "11:40" }]);
    expect(JSON.stringify(body.warnings)).toContain("read as durations");
  });

  test("a refusal carries the table, so that its columns can be chosen", async () => {
    const { table } = expectProblem(await admin.post("/import", "12,7\n15,9\n18,4"), 422);
    expect(table.columns.map(({ letter }) => letter)).toEqual(["A", "B"]);
    expect(table.fields).toContain("title");
  });

  test("a form's fields are options, and a part that cannot be read refuses the whole", async () => {
    const file = new File([SHEET], "talks.csv");
    expect((await admin.post("/import", form({ file, dry_run: "true" }))).body).toMatchObject({
      dry_run: true,
      talks: { created: 2 },
    });
    const parts = [
      `Content-Disposition: form-data; name=file; filename=a.csv\r\n\r\n${SHEET}`,
      "Content-Disposition: form-data\r\n\r\ntrue",
    ];
    const body = `${parts.map((part) => `--edge\r\n${part}\r\n`).join("")}--edge--`;
    expectProblem(
      await admin.post("/import", body, { "content-type": "multipart/form-data; boundary=edge" }),
      400,
      /no name/,
    );
    expect((await guest.read("/talk")).total).toBe(0);
  });
});
