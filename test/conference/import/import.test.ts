import { expect, test } from "bun:test";
import { expectProblem, expectStatus, form, PNG, pluck } from "../../support/client.ts";
import { counts, frab } from "../../support/frab.ts";
import { STORES, suite } from "../../support/suite.ts";

const EVENTS = [
  {
    id: 1,
    title: "Stays",
    people: [
      [1, "Ada"],
      [2, "Bram"],
    ],
  },
  { id: 2, title: "Moves", date: "2027-05-14T11:00:00+02:00", people: [[2, "Bram"]] },
  { id: 3, title: "Is renamed", date: "2027-05-14T12:00:00+02:00" },
  { id: 4, title: "Is dropped", room: "B", people: [[3, "Cleo"]] },
];

suite("import", { targets: STORES }, ({ guest, admin, runtime }) => {
  const load = async (file, query = "") => expectStatus(await admin.post(`/import${query}`, file), 200).body;
  const everything = async () =>
    Promise.all(["/talk?zoom=speakers", "/speaker", "/room", "/conference"].map((path) => admin.read(path)));

  test("a dry run reports and writes nothing", async () => {
    const before = await everything();
    expect(await load(frab(EVENTS), "?dry_run")).toMatchObject({
      format: "frab-xml",
      dry_run: true,
      talks: counts(4),
      speakers: counts(3),
      rooms: counts(2),
    });
    expectProblem(await admin.post("/import?dryrun=1", frab(EVENTS)), 400, /dryrun/);
    expectProblem(await guest.post("/import", frab(EVENTS)), 401);
    expect(await everything()).toEqual(before);
  });

  test("a file is imported, and the same file again changes nothing", async () => {
    expect((await load(form({ file: new File([frab(EVENTS)], "anything.bin") }))).talks).toEqual(counts(4));
    expect(await guest.read("/conference")).toMatchObject({ title: "Test", timezone: "Europe/Berlin" });
    expect(await guest.read("/talk/1")).toMatchObject({
      day: "2027-05-14",
      start_time: "10:00",
      end_time: "10:30",
      _embedded: { room: { name: "A" }, speakers: [{ name: "Ada" }, { name: "Bram" }] },
    });
    const before = await everything();
    expect(await load(frab(EVENTS))).toMatchObject({
      talks: counts(0, 0, 4),
      speakers: counts(0, 0, 3),
      rooms: counts(0, 0, 2),
      changes: [],
      warnings: [],
    });
    expect(await everything()).toEqual(before);
  });

  test("a cut-off file is refused with its line", async () => {
    await load(frab(EVENTS));
    const before = await everything();
    const cut = frab([{ id: 9, title: "New" }, ...EVENTS])
      .split("\n")
      .slice(0, 9)
      .join("\n");
    expectProblem(await admin.post("/import?prune", cut), 422, /line 9/);
    expectProblem(await admin.post("/import?prune", frab([])), 422, /no talk/);
    expectProblem(await admin.post("/import", ""), 422, /empty/);
    expect(await everything()).toEqual(before);
  });

  test("a newer file changes just what it changed, and what was done here survives", async () => {
    await load(frab(EVENTS));
    const { id: own } = await admin.create("/v2/talk", { title: "Made here" });
    await admin.patch("/talk/2", { abstract: "Edited here", status: "draft" });
    await admin.patch("/talk/1", {
      title: "Retitled here",
      speakers: [1, { name: "Linked here", title: "T", company: "C" }],
    });
    await admin.patch("/speaker/1", { contact: { phone: "1" } });
    await admin.patch("/room/1", { name: "Renamed here" });
    await admin.put("/speaker/1/photo", PNG);
    const guids = pluck(await admin.list("/talk"), "guid");
    const newer = frab([
      EVENTS[0],
      { ...EVENTS[1], date: "2027-05-14T15:00:00+02:00" },
      { ...EVENTS[2], title: "Was renamed" },
    ]);
    const kept = await load(newer, "?dry_run=true");
    expect([kept.talks, kept.warnings[0].message]).toEqual([
      counts(0, 2, 1),
      expect.stringContaining("Is dropped"),
    ]);
    expect((await load(newer, "?prune=1")).changes).toEqual([
      { kind: "talk", change: "updated", name: "Moves", fields: ["start_time", "end_time"] },
      { kind: "talk", change: "updated", name: "Was renamed", fields: ["title"] },
      { kind: "talk", change: "removed", name: "Is dropped" },
      { kind: "speaker", change: "removed", name: "Cleo" },
      { kind: "room", change: "removed", name: "B" },
    ]);
    const talks = await admin.list("/talk");
    expect([pluck(talks), pluck(talks, "guid")]).toEqual([[1, 2, 3, own], guids.toSpliced(3, 1)]);
    expect(talks.slice(0, 2)).toMatchObject([
      { title: "Retitled here" },
      { start_time: "15:00", abstract: "Edited here", status: "draft" },
    ]);
    expect(await admin.read("/speaker/1")).toMatchObject({
      contact: { phone: "1" },
      photo: { type: "image/png" },
    });
    expect(pluck(await admin.list("/room"), "name")).toEqual(["Renamed here"]);
  });

  test("a speaker added in the file joins those linked here, and a corrected name keeps its record", async () => {
    await load(frab(EVENTS));
    await admin.patch("/talk/1", { speakers: [1, { name: "Linked here", title: "T", company: "C" }] });
    await admin.put("/speaker/1/photo", PNG);
    await load(
      frab([
        {
          ...EVENTS[0],
          people: [
            [1, "Ada L."],
            [2, "Bram"],
            [7, "Dev"],
          ],
        },
      ]),
    );
    const speakers = await admin.list("/talk/1/speakers");
    expect(pluck(speakers, "name")).toEqual(["Ada L.", "Dev", "Linked here"]);
    expect(speakers[0]).toMatchObject({ id: 1, photo: { type: "image/png" } });
  });

  test("racing imports of one file make each record once", async () => {
    const reports = await Promise.all([1, 2, 3].map(() => load(frab(EVENTS), "?source=race")));
    expect(reports.map(({ talks }) => talks.created).sort()).toEqual([0, 0, 4]);
  });

  const quirk = async (source, file) => {
    const last = (await admin.list("/talk?sort=-id"))[0]?.id ?? 0;
    const report = await load(file, `?source=${source}`);
    expect((await load(file, `?source=${source}`)).changes).toEqual([]);
    return { report, talks: await admin.list(`/talk?since_id=${last}&zoom=speakers`) };
  };

  test("ids that repeat, and people who share or double theirs", async () => {
    const { report, talks } = await quirk(
      "ids",
      frab([
        {
          id: 1,
          title: "Twice",
          people: [
            [0, "One"],
            [0, "Two"],
            [5, "Three"],
          ],
        },
        {
          id: 1,
          title: "Twice",
          date: "2027-05-14T16:00:00+02:00",
          people: [
            [5, "Four"],
            [6, "Three"],
          ],
        },
        { id: 1, title: "Twice", date: "2027-05-14T16:00:00+02:00" },
      ]),
    );
    expect([report.talks, report.speakers]).toEqual([counts(3), counts(4)]);
    expect(talks.map((talk) => pluck(talk._embedded.speakers, "name"))).toEqual([
      ["One", "Two", "Three"],
      ["Four", "Three"],
      [],
    ]);
  });

  test("instants are kept, whatever the file's clock", async () => {
    await admin.patch("/conference", { timezone: "Europe/Berlin" });
    const { talks } = await quirk(
      "times",
      frab([
        {
          id: 1,
          title: "UTC beside a local start",
          date: "2027-05-14T08:00:00Z",
          more: "<start>10:00</start>",
        },
        { id: 2, title: "A day's label that is off", date: "2027-05-15T09:00:00-04:00" },
        { id: 3, title: "After midnight", date: "", more: "<start>01:00</start>" },
        { id: 4, title: "The second of a repeated hour", date: "2027-10-31T02:15:00+01:00" },
        { id: 5, title: "No time", date: "" },
      ]),
    );
    expect(pluck(talks, "starts_at")).toEqual([
      "2027-05-14T10:00:00+02:00",
      "2027-05-15T15:00:00+02:00",
      "2027-05-15T01:00:00+02:00",
      "2027-10-31T02:15:00+01:00",
      null,
    ]);
    expect((await admin.patch(`/talk/${talks[3].id}`, { end_time: "03:00" })).body).toMatchObject({
      starts_at: "2027-10-31T02:15:00+01:00",
      duration: 45,
    });
  });

  test("whatever is cut or skipped is a warning, and entities stay text", async () => {
    const links = '<links><link href="/slides.pdf">Slides</link><link href="javascript:x">Bad</link></links>';
    const doctype =
      '<!DOCTYPE schedule [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;"><!ENTITY c SYSTEM "secret.txt">]><schedule>';
    const file = frab(
      [
        { id: 1, title: "x".repeat(400), more: `${links}<abstract>&b; &c;\u000b</abstract>` },
        { id: 2, title: "" },
      ],
      "<base_url>https://conf.example/</base_url>",
    );
    const { report, talks } = await quirk("text", file.replace("<schedule>", doctype));
    expect(talks).toMatchObject([
      {
        title: "x".repeat(300),
        abstract: "&b; &c;",
        links: [{ url: "https://conf.example/slides.pdf", title: "Slides" }],
      },
    ]);
    expect(pluck(report.warnings, "message").join()).toMatch(
      /no title.*Control.*&b;.*&c;.*cut to 300.*javascript:x/,
    );
  });

  if (runtime === "worker")
    test("a file with more bytes or talks than fit in memory is refused", async () => {
      expectProblem(
        await admin.post("/import", `Title\n${"A talk\n".repeat(5001)}`),
        413,
        /5001 talks.*5000/,
      );
      const events = Array.from({ length: 5001 }, (_, id) => ({ id, title: "A talk" }));
      expectProblem(await admin.post("/import", frab(events)), 413, /5001 talks.*5000/);
      expectProblem(await admin.post("/import", "x".repeat(5 * 2 ** 20 + 1)), 413, /5 MiB/);
    });
});
