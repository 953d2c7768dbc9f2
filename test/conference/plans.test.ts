import { beforeAll, expect, test } from "bun:test";
import { expectProblem, expectStatus, faultsOf, pluck } from "../support/client.ts";
import { suite } from "../support/suite.ts";

const DAY = "2027-05-14";
const slot = (start_time, end_time, room = 1, day = DAY) => ({ day, start_time, end_time, room });
const OFF_THE_GRID = { day: null, start_time: null, end_time: null, room: null };
const messages = ({ warnings = [] }) => pluck(warnings, "message").join("\n");

suite("plans and releases", {}, ({ guest, admin }) => {
  const patch = async (id, body) => expectStatus(await admin.patch(`/v2/talk/${id}`, body), 200).body;
  const release = (name, more = {}) => admin.create("/v2/release", { name, ...more });
  const undo = (reply) => admin.post(`${/<([^>]*)>; rel="history"/.exec(reply.headers.get("link"))[1]}/undo`);

  beforeAll(async () => {
    await admin.patch("/v2/conference", { title: "Example & Co", timezone: "Europe/Brussels" });
    await admin.create("/v2/room", [{ name: "Hall" }, { name: "Attic" }, { name: "Spare" }]);
    await admin.create("/v2/talk", [
      { title: "One", ...slot("15:00", "15:30"), speakers: [{ name: "Ada" }] },
      { title: "Two <b>", ...slot("16:00", "17:00", 2) },
      { title: "Secret", status: "draft", ...slot("09:00", "10:00"), speakers: [{ name: "Hidden" }] },
    ]);
  });

  test("a plan changes nothing public", async () => {
    const paths = ["/v2/talk/1", "/talk", "/changes", "/schedule.xml", "/schedule.ics", "/schedule.csv"];
    const look = () =>
      Promise.all(
        paths.map((path) => guest.get(path).then(({ headers, text }) => [headers.get("etag"), text])),
      );
    const before = await look();
    const { headers } = await admin.get("/v2/talk/1");
    const body = { planned: slot("9:00", "09:45", 2) };
    const reply = await admin.patch("/v2/talk/1", body, { "if-match": headers.get("etag") });
    expect(reply.body.planned).toEqual(slot("09:00", "09:45", 2));
    expect(await look()).toEqual(before);
    expectStatus(
      await admin.patch("/v2/talk/1", { planned: null }, { "if-match": headers.get("etag") }),
      412,
    );
    expectStatus(await admin.patch("/v2/talk", [{ id: 2, planned: OFF_THE_GRID }]), 200);
    expect(await admin.read("/v2/release-plan")).toEqual({ count: 2 });
    expectStatus(await admin.delete("/v2/release-plan"), 204);
    expect(pluck(await admin.list("/v2/talk"), "planned")).toEqual([null, null, null]);
    expect(await look()).toEqual(before);
  });

  test("a talk's own speaker neither sees nor writes its plan", async () => {
    await patch(1, { planned: slot("10:00", "11:00") });
    const password = "a long enough password";
    await admin.create("/user", { username: "ada", password, role: "speaker", speaker_id: 1 });
    const ada = await guest.logIn("ada", password);
    for (const caller of [ada, guest]) {
      expect(await caller.read("/v2/talk/1")).not.toHaveProperty("planned");
      for (const path of ["/v2/release-plan", "/v2/conflicts?planned=true"])
        expect((await caller.get(path)).status).toBeOneOf([401, 403]);
      expect((await caller.post("/v2/release?dry_run=true", { name: "x" })).status).toBeOneOf([401, 403]);
    }
    expectStatus(await ada.patch("/v2/talk/1", { planned: null }), 403);
    expectStatus(await ada.put("/v2/talk/1", { title: "Mine" }), 200);
    for (const base of ["", "/v2"]) await admin.put(`${base}/talk/1`, { title: "Old client", day: DAY });
    expect((await admin.read("/talk/1")).planned).toEqual(slot("10:00", "11:00"));
  });

  test("a plan is checked like the talk's own place, and keeps what it omits", async () => {
    const faults = async (planned) => faultsOf(await admin.patch("/v2/talk/1", { planned }));
    expect(await faults({ day: "2027-02-30", start_time: "25:00", room: "Hall" })).toHaveLength(3);
    expect(await faults({ room: 99 })).toEqual(["planned.room noRecordFound"]);
    expect(await faults(slot("01:30", "01:00", 1, "2027-10-31"))).toEqual(["planned.end_time notBetween"]);
    expect((await patch(1, { planned: { room: 2 } })).planned).toEqual(slot("15:00", "15:30", 2));
    const later = await patch(1, { planned: { start_time: "16:00" } });
    expect(later.planned).toEqual(slot("16:00", "16:30", 2));
    expect(messages(later)).toMatch(/keeps its length.*planned to overlap talk 2/s);
    expect((await patch(1, { planned: { room: null } })).planned).toEqual(slot("16:00", "16:30", null));
    const skipped = await patch(1, { planned: slot("02:30", "04:00", 1, "2027-03-28") });
    expect([skipped.planned.start_time, skipped.warnings[0].where]).toEqual(["03:30", "planned.start_time"]);
    expect((await patch(1, { planned: OFF_THE_GRID })).planned).toEqual(OFF_THE_GRID);
  });

  test("a room that the plan needs is not deleted, nor is a plan brought back without its room", async () => {
    const created = await admin.post("/v2/room", { name: "Tent" });
    await patch(1, { planned: { room: created.body.id } });
    expectProblem(await admin.delete(`/v2/room/${created.body.id}`), 409, /Talk 1, "One", is planned/);
    expectProblem(await undo(created), 409, /planned for a room/);
    const dropped = await admin.patch("/v2/talk/1", { planned: null });
    expectStatus(await admin.delete(`/v2/room/${created.body.id}`), 204);
    expectProblem(await undo(dropped), 409, /planned for a room/);
  });

  test("the plan has conflicts of its own", async () => {
    await patch(1, { planned: slot("16:30", "17:30", 2) });
    await patch(3, { planned: slot("06:00", "21:00", 3) });
    expect((await admin.read("/v2/conflicts?planned=false")).count).toBe(0);
    const { conflicts } = await admin.read("/v2/conflicts?planned=true");
    expect(conflicts.map(({ type, talks }) => [type, pluck(talks)])).toEqual([
      ["room", [1, 2]],
      ["duration", [3]],
    ]);
    expect(conflicts[0].talks[0].starts_at).toBe(`${DAY}T16:30:00+02:00`);
    expectProblem(await admin.get("/v2/conflicts?planned=banana"), 400);
  });

  test("a release moves and publishes all at once, and one undo takes it back", async () => {
    await release("1.0");
    await patch(1, { planned: slot("16:30", "17:30", 2) });
    const before = await admin.list("/v2/talk?zoom=speakers&fields=status,start_time,room,planned,speakers");
    const body = { name: "1.1", notes: "Read *this*", publish: [3] };
    const dry = expectStatus(await admin.post("/v2/release?dry_run=true", body), 200).body;
    expect(Object.keys(dry).sort()).toEqual(["changes", "dry_run", "name", "notes", "warnings"]);
    expectProblem(await admin.post("/release?dryrun=true", body), 400);
    expect(faultsOf(await admin.post("/v2/release", { ...body, publish: [3, 99] }))).toEqual([
      "publish.1 noRecordFound",
    ]);
    expect((await guest.read("/v2/talk/1")).start_time).toBe("15:00");

    const reply = expectStatus(await admin.post("/v2/release", body), 201);
    expect(reply.body).toMatchObject({ changes: dry.changes, warnings: dry.warnings });
    expect(messages(dry)).toMatch(/"One" overlaps talk 2/);
    expect(dry.changes).toEqual({
      new: [{ id: 3, title: "Secret", ...slot("09:00", "10:00", "Hall") }],
      moved: [
        { id: 1, title: "One", ...slot("16:30", "17:30", "Attic"), from: slot("15:00", "15:30", "Hall") },
      ],
      cancelled: [],
      removed: [],
    });
    expect(await admin.read("/v2/talk/1")).toMatchObject({ ends_at: `${DAY}T17:30:00+02:00`, planned: null });
    expect(pluck(await guest.list("/v2/speaker"), "name")).toEqual(["Ada", "Hidden"]);
    expect(pluck(await guest.list("/v2/release"), "name")).toEqual(["1.1", "1.0"]);
    expect(await guest.read(`/release/${reply.body.id}`)).not.toHaveProperty("programme");

    expectStatus(await undo(reply), 200);
    const stamps = (talks) => JSON.stringify(talks).replace(/"updated_at":"[^"]*"/g, "");
    expect(
      stamps(await admin.list("/v2/talk?zoom=speakers&fields=status,start_time,room,planned,speakers")),
    ).toBe(stamps(before));
    expect(pluck(await guest.list("/v2/release"), "name")).toEqual(["1.0"]);
  });

  test("only the latest release can be taken back, and any can be reworded", async () => {
    const first = await admin.post("/v2/release", { name: "1.0" });
    const second = await release("1.1");
    expectProblem(await undo(first), 409, /later release/);
    expectProblem(await admin.delete(`/v2/release/${first.body.id}`), 409, /latest/);
    const reworded = await admin.patch(`/v2/release/${first.body.id}`, { notes: "Welcome" });
    expect(reworded.body).toMatchObject({ notes: "Welcome", changes: first.body.changes });
    expectStatus(await admin.delete(`/v2/release/${second.id}`), 204);
  });

  test("releases that race with edits and with each other tell each move once", async () => {
    await release("0");
    await patch(1, { planned: { room: 3 } });
    await Promise.all([release("a"), patch(2, { planned: { room: 1 } }), release("b"), release("c")]);
    await release("d");
    const moved = (await guest.list("/v2/release")).flatMap(({ changes }) => pluck(changes.moved));
    expect(moved.sort()).toEqual([1, 2]);
  });

  test("the frab feeds' version starts with the release's name, and changes with each edit", async () => {
    const version = async () => (await guest.read("/schedule.json")).schedule.version;
    const seen = [await version()];
    await release("1.0 <b>");
    seen.push(await version());
    await patch(1, { title: "Edited" });
    seen.push(await version());
    await release("1.0 <b>");
    seen.push(await version());
    expect(new Set(seen).size).toBe(4);
    expect(seen.map((each) => each.startsWith("1.0 <b>"))).toEqual([false, true, true, true]);
    expect((await guest.get("/schedule.xml")).text).toContain("<version>1.0 &lt;b&gt;");
  });

  test("the Atom feed has what RFC 4287 demands, and text stays text", async () => {
    const { parseXml } = await import("@rgrove/parse-xml");
    const named = (parent, wanted) => parent.children.filter(({ name }) => name === wanted);
    async function readFeed() {
      const reply = expectStatus(await guest.get("/release.atom"), 200);
      expect(reply.type).toBe("application/atom+xml");
      expect(reply.text).not.toContain("Secret");
      const { root } = parseXml(reply.text);
      expect([root.name, root.attributes.xmlns]).toEqual(["feed", "http://www.w3.org/2005/Atom"]);
      expect(named(named(root, "author")[0], "name")[0].text).toBe("Example & Co");
      for (const element of [root, ...named(root, "entry")]) {
        for (const name of ["id", "title", "updated"]) expect(named(element, name)).toHaveLength(1);
        expect(named(element, "id")[0].text).toMatch(/^urn:uuid:[\da-f-]{36}$/);
        expect(named(element, "updated")[0].text).toMatch(/^\d{4}-\d\d-\d\dT[\d:.]+Z$/);
      }
      return named(root, "entry");
    }
    expect(await readFeed()).toEqual([]);
    await release("1.0");
    await patch(2, { planned: OFF_THE_GRID });
    await release("<1.1>\u0007", { notes: "*Sorry* <script>x</script>" });
    const entries = await readFeed();
    expect(entries.map((entry) => named(entry, "title")[0].text)).toEqual(["<1.1>", "1.0"]);
    const html = named(entries[0], "content")[0].text;
    expect(html).toContain("<em>Sorry</em>");
    expect(html).not.toContain("<script>");
    expect(html).toMatch(/Two &lt;b&gt;.*unscheduled \(was 2027-05-14 16:00–17:00, Attic\)/s);
  });

  test("rooms come in the order of their positions", async () => {
    expect(faultsOf(await admin.patch("/v2/room/1", { position: 1.5 }))).toHaveLength(1);
    await admin.patch("/v2/room", [
      { id: 3, position: 0 },
      { id: 2, position: 5 },
    ]);
    await admin.put("/v2/room/2", { name: "Attic" });
    expect(pluck(await guest.list("/room"))).toEqual([3, 2, 1]);
    for (const query of ["sort=id", "after="])
      expect(pluck(await guest.list(`/v2/room?${query}`))).toEqual([1, 2, 3]);
    const { rooms, days } = (await guest.read("/schedule.json")).schedule.conference;
    expect([pluck(rooms, "name"), Object.keys(days[0].rooms)]).toEqual(Array(2).fill(["Attic", "Hall"]));
    expect((await guest.get("/schedule.xml")).text).toMatch(/<room name="Attic".*<room name="Hall"/s);
    await patch(2, slot("15:00", "16:00", 2));
    for (const path of ["/schedule.csv", "/schedule.ics", `/now?at=${DAY}T15:10`])
      expect((await guest.get(path)).text).toMatch(/Attic.*Hall/s);
  });

  test.each([
    ["15:00", "15:30", { start_time: "16:00" }, "16:30", /keeps its length/],
    ["15:00", "15:30", { start_time: "16:00", end_time: "15:30" }, "16:30", /keeps its length/],
    ["15:00", "15:30", { start_time: "15:30" }, "16:00", /keeps its length/],
    ["09:00", "10:00", { start_time: "23:30", day: "2027-05-15" }, "00:30", /keeps its length/],
    ["23:00", "00:30", { start_time: "01:00" }, "02:30", /keeps its length/],
    ["15:00", "15:30", { start_time: "15:10" }, "15:30", /^$/],
    ["23:00", "00:30", { start_time: "22:00" }, "00:30", /^$/],
    ["00:00", "01:00", { start_time: "23:00", day: "2027-05-13" }, "01:00", /^$/],
    ["08:00", "09:00", { start_time: "22:00", end_time: "09:00" }, "09:00", /^$/],
    ["15:00", "15:30", { end_time: "14:00" }, "14:00", /next day and lasts 23 h 0 min/],
  ])("a talk of %s to %s that is sent %j ends at %s", async (start_time, end_time, body, end, warning) => {
    const { id } = await admin.create("/v2/talk", { title: "Lone", day: DAY, start_time, end_time });
    const talk = await patch(id, body);
    expect(talk.end_time).toBe(end);
    expect(messages(talk)).toMatch(warning);
  });
});
