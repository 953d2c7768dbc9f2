import { expect, test } from "bun:test";
import { expectProblem, expectStatus, faultsOf, pluck } from "../support/client.ts";
import { STORES, suite } from "../support/suite.ts";

suite("records", { targets: STORES }, ({ server, guest, admin }) => {
  const total = async (path) => (await admin.read(path)).total;
  /** Talk 1 in room 1, with the speakers First, Known (who is speaker 1) and Last. */
  async function seed() {
    await admin.create("/room", { name: "Hall", capacity: 90 });
    await admin.create("/v2/speaker", { name: "Known", contact: { email: "known@example.org" } });
    await admin.create("/v2/talk", {
      title: "T",
      room: 1,
      speakers: [{ name: "First" }, 1, { name: "Last" }],
    });
  }

  test("a talk is created with its new speakers, in order, and embeds them", async () => {
    const room = await admin.create("/room", { name: "Hall", capacity: 90 });
    const known = await admin.create("/v2/speaker", { name: "Known" });
    const speakers = [{ name: " First " }, { id: known.id, name: "Ignored" }, { name: "Last" }];
    const reply = await admin.post("/v2/talk", {
      id: 77,
      title: " T ",
      subtitle: " ",
      room: { id: room.id },
      speakers,
    });
    expect(expectStatus(reply, 201).headers.get("location")).toBe(`${server.url}/v2/talk/1`);
    expect(reply.body).toMatchObject({
      id: 1,
      title: "T",
      subtitle: null,
      status: "confirmed",
      type: "talk",
      links: [],
    });
    expect(reply.body.guid).toMatch(/^[\da-f-]{36}$/);
    expect(pluck(reply.body._embedded.speakers, "name")).toEqual(["First", "Known", "Last"]);
    const { warnings, ...talk } = reply.body;
    expect(pluck(warnings, "where")).toEqual(["id", "speakers.1.name"]);
    expect(await admin.read("/v2/talk/1")).toEqual(talk);
    expect(pluck(await guest.list("/talk/1/speakers"), "name")).toEqual(["First", "Known", "Last"]);
    expect(pluck((await guest.read(`/speaker/${known.id}`))._embedded.talks)).toEqual([1]);
    expect(pluck(await guest.list(`/room/${room.id}/talks`))).toEqual([1]);
  });

  test("a collection embeds only what zoom names", async () => {
    await seed();
    expect((await guest.list("/talk"))[0]).toMatchObject({ room: 1, speakers: null });
    expect((await guest.list("/talk"))[0]._embedded).toBeUndefined();
    expect(Object.keys((await guest.list("/talk?zoom[0]=room"))[0]._embedded)).toEqual(["room"]);
    expect((await guest.list("/talk?zoom=speakers,room"))[0]._embedded.speakers).toHaveLength(3);
  });

  test("a nested write that fails leaves nothing", async () => {
    const before = [await total("/talk"), await total("/speaker")];
    expect(
      faultsOf(await admin.post("/v2/talk", { title: "T", room: 99, speakers: [{ name: "New" }, 99] })),
    ).toEqual(["room noRecordFound", "speakers.1 noRecordFound"]);
    expect([await total("/talk"), await total("/speaker")]).toEqual(before);
  });

  test.each(["/talk/1", "/v2/talk/1", "/v2/speaker/1", "/room/1", "/v2/conference"])(
    "what GET %s gave can be PUT back",
    async (path) => {
      await seed();
      if (path === "/talk/1") await admin.patch(path, { day: "2027-05-14" });
      const record = await admin.read(path);
      expect(expectStatus(await admin.put(path, record), 200).body).toEqual(record);
    },
  );

  test("an edited embed counts, unless the relation is at the top too", async () => {
    await seed();
    const talk = await admin.read("/v2/talk/1");
    talk._embedded.speakers.reverse();
    expect(pluck((await admin.put("/v2/talk/1", talk)).body._embedded.speakers, "name")).toEqual([
      "Last",
      "Known",
      "First",
    ]);
    expect(
      pluck((await admin.put("/v2/talk/1", { ...talk, speakers: [1] })).body._embedded.speakers),
    ).toEqual([1]);
  });

  test("PUT clears the workshop's fields in version 1, and all but status, contact and relations in 2", async () => {
    await seed();
    const whole = {
      title: "T",
      day: "2027-05-14",
      abstract: "A",
      track: "K",
      status: "draft",
      room: 1,
      speakers: [1],
    };
    const { id } = await admin.create("/talk", whole);
    const first = (
      await admin.put(`/talk/${id}`, { title: "T", day: "2027-05-14", room: null, speakers: null })
    ).body;
    expect(first).toMatchObject({
      abstract: null,
      track: "K",
      status: "draft",
      _embedded: { room: { id: 1 }, speakers: [{ id: 1 }] },
    });
    expect((await admin.put(`/v2/talk/${id}`, { title: "T" })).body).toMatchObject({
      track: null,
      day: null,
      status: "draft",
      _embedded: { room: { id: 1 } },
    });
    expect(faultsOf(await admin.patch(`/talk/${id}`, { status: null }))).toEqual(["status isEmpty"]);
    expect((await admin.patch(`/talk/${id}`, { room: null, speakers: [] })).body).toMatchObject({
      room: null,
      _embedded: { speakers: [] },
    });
    await admin.patch("/speaker/1", { contact: { email: "known@example.org" } });
    expect((await admin.put("/v2/speaker/1", { name: "Known" })).body.contact).toEqual({
      email: "known@example.org",
    });
  });

  test("PATCH merges, and is judged only on what it touches", async () => {
    await seed();
    const { body } = await admin.patch("/speaker/1", { twitter: "k", contact: { phone: "1" } });
    expect(body).toMatchObject({
      company: null,
      twitter: "k",
      contact: { email: "known@example.org", phone: "1" },
    });
    expect((await admin.patch("/speaker/1", { contact: { email: null } })).body.contact).toEqual({
      phone: "1",
    });
    expect(faultsOf(await admin.patch("/speaker/1", { name: null }))).toEqual(["name isEmpty"]);
  });

  test("concurrent patches of different fields all hold", async () => {
    await seed();
    const fields = ["subtitle", "abstract", "description", "track", "language", "format"];
    await Promise.all(
      fields.map(async (name) => expectStatus(await admin.patch("/talk/1", { [name]: name }), 200)),
    );
    expect(await guest.read("/talk/1")).toMatchObject(Object.fromEntries(fields.map((name) => [name, name])));
  });

  test("a room's name is unique, even among racing writers, and a room in use stays", async () => {
    await seed();
    expect(faultsOf(await admin.post("/room", { name: "Hall" }))).toEqual(["name recordFound"]);
    const raced = await Promise.all(["A", "A", "A", "B", "C"].map((name) => admin.post("/room", { name })));
    expect(pluck(raced, "status").sort()).toEqual([201, 201, 201, 422, 422]);
    expectProblem(await admin.delete("/room/1"), 409, /talks/);
  });

  test("an id is never used again", async () => {
    await seed();
    const { id } = await admin.create("/v2/talk", { title: "Short-lived", speakers: [1] });
    expectStatus(await admin.delete(`/talk/${id}`), 204);
    expectProblem(await admin.delete(`/talk/${id}`), 404);
    expect((await admin.create("/v2/talk", { title: "Next" })).id).toBe(id + 1);
  });

  test("drafts and contacts are hidden from guests", async () => {
    await seed();
    const draft = await admin.create("/v2/talk", {
      title: "Secret",
      status: "draft",
      speakers: [1, { name: "Surprise" }],
    });
    const surprise = draft._embedded.speakers[1];
    expect(surprise.status).toBe("draft");
    for (const path of [`/talk/${draft.id}`, `/talk/${draft.id}/speakers`, `/speaker/${surprise.id}`])
      expectProblem(await guest.get(path), 404);
    for (const path of ["/talk?zoom=speakers", "/speaker?zoom=talks", "/speaker/1", "/speaker/1/talks"]) {
      expect((await guest.get(path)).text).not.toMatch(/Secret|Surprise|contact/);
    }
    await admin.patch(`/talk/${draft.id}`, { status: "confirmed" });
    expect(pluck((await guest.read(`/talk/${draft.id}`))._embedded.speakers, "name")).toEqual([
      "Known",
      "Surprise",
    ]);
  });

  test("a speaker who was made a draft on purpose is not published with a talk", async () => {
    const draft = await admin.create("/v2/talk", {
      title: "T",
      status: "draft",
      speakers: [{ name: "Shy", status: "draft" }],
    });
    await admin.patch(`/talk/${draft.id}`, { status: "confirmed" });
    expect((await guest.read(`/talk/${draft.id}`))._embedded.speakers).toEqual([]);
  });

  test.each([
    ["2025-02-01", "9:30", "10:15:00", "2025-02-01T09:30:00+01:00", "2025-02-01T10:15:00+01:00", 45],
    ["2025-07-01", "23:30", "00:30", "2025-07-01T23:30:00+02:00", "2025-07-02T00:30:00+02:00", 60],
    ["2025-03-30", "01:30", "03:30", "2025-03-30T01:30:00+01:00", "2025-03-30T03:30:00+02:00", 60],
    ["2025-10-26", "02:30", "03:00", "2025-10-26T02:30:00+02:00", "2025-10-26T03:00:00+01:00", 90],
    ["2025-10-26", "02:45", "02:15", "2025-10-26T02:45:00+02:00", "2025-10-26T02:15:00+01:00", 30],
    ["2025-02-01", "12:00", "12:00", "2025-02-01T12:00:00+01:00", "2025-02-01T12:00:00+01:00", 0],
  ])(
    "%s from %s to %s has the right instants",
    async (day, start_time, end_time, starts_at, ends_at, duration) => {
      await admin.patch("/conference", { timezone: "europe/brussels" });
      expect(await admin.create("/talk", { title: "T", day, start_time, end_time })).toMatchObject({
        starts_at,
        ends_at,
        duration,
      });
    },
  );

  test("a time that the clocks skip is moved, with a warning", async () => {
    await admin.patch("/conference", { timezone: "Europe/Brussels" });
    const talk = await admin.create("/talk", { title: "T", day: "2025-03-30", start_time: "02:30" });
    expect(talk).toMatchObject({ start_time: "03:30", ends_at: null, warnings: [{ where: "start_time" }] });
  });

  test("a new zone keeps the wall clocks", async () => {
    const { id } = await admin.create("/talk", {
      title: "T",
      day: "2025-02-01",
      start_time: "09:00",
      end_time: "10:00",
    });
    await admin.patch("/conference", { timezone: "Asia/Kolkata" });
    expect(await guest.read(`/talk/${id}`)).toMatchObject({
      start_time: "09:00",
      ends_at: "2025-02-01T10:00:00+05:30",
    });
    expect(await guest.read("/timezone")).toEqual({ timezone: "Asia/Kolkata" });
    expect(faultsOf(await admin.patch("/conference", { timezone: "Mars/Olympus" }))).toEqual([
      "timezone notInArray",
    ]);
  });

  test("awkward text is stored as it is", async () => {
    const title = `'); drop table talks; -- "é" \\ 🎉 <b>%_ a\0b`;
    const { id } = await admin.create("/v2/talk", { title: title.replace("\0", "") });
    expect((await guest.read(`/talk/${id}`)).title).toBe(title.replace("\0", ""));
    expect(faultsOf(await admin.post("/v2/talk", { title }))).toEqual(["title regexNotMatch"]);
    expectStatus(await admin.post("/v2/talk", { title: "🎉".repeat(300) }), 201);
  });
});
