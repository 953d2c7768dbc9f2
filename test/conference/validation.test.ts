import { expect, test } from "bun:test";
import { expectProblem, expectStatus, faultsOf, form, pluck } from "../support/client.ts";
import { suite } from "../support/suite.ts";

const link = { type: "web", url: "https://example.org/" };

suite("validation", {}, ({ guest, admin }) => {
  test.each([
    ["/talk", {}, ["day isEmpty", "title isEmpty"]],
    ["/v2/talk", { title: "  " }, ["title isEmpty"]],
    ["/speaker", { name: "A" }, ["company isEmpty", "title isEmpty"]],
    [
      "/talk",
      { title: "x".repeat(301), day: "2015-02-30" },
      ["day dateFalseFormat", "title stringLengthTooLong"],
    ],
    [
      "/v2/talk",
      { title: 5, start_time: "24:00", status: "maybe" },
      ["start_time dateInvalidDate", "status notInArray", "title invalidType"],
    ],
    [
      "/v2/talk",
      { title: "T", links: [link, { url: "javascript:alert(1)" }] },
      ["links.1.type isEmpty", "links.1.url notUri"],
    ],
    [
      "/v2/talk",
      { title: "T", links: "x", speakers: {}, room: [] },
      ["links invalidType", "room invalidType", "speakers invalidType"],
    ],
    [
      "/v2/talk",
      { title: "T", speakers: [{ name: "A" }, { name: "B", links: [{ url: link.url }] }, null] },
      ["speakers.1.links.0.type isEmpty", "speakers.2 invalidType"],
    ],
    [
      "/v2/speaker",
      { name: "A", contact: { email: "x", fax: 1 }, shoe: 9 },
      ["contact.email emailAddressInvalidFormat", "contact.fax unknownField", "shoe unknownField"],
    ],
    [
      "/v2/speaker",
      { name: "A", contact: [], constructor: 1 },
      ["constructor unknownField", "contact invalidType"],
    ],
    ["/v2/room", { name: "A", capacity: "many" }, ["capacity notDigits"]],
    ["/v2/talk", { type: "panel" }, ["details.moderator isEmpty", "title isEmpty"]],
    [
      "/v2/talk",
      { title: "T", type: "workshop", details: { capacity: 0, prerequisites: ["a", 1] } },
      ["details.capacity notBetween", "details.prerequisites.1 invalidType"],
    ],
    ["/v2/talk", { title: "T", type: "break", speakers: [{ name: "A" }] }, ["speakers notInArray"]],
    ["/v2/talk", { title: "T", details: { moderator: "M" } }, ["details.moderator unknownField"]],
    ["/v2/talk", { type: "party", details: { a: 1 } }, ["title isEmpty", "type notInArray"]],
  ])("POST %s %j", async (path, body, faults) => {
    expect(faultsOf(await admin.post(path, body))).toEqual(faults);
    expect([(await admin.read("/talk")).total, (await admin.read("/speaker")).total]).toEqual([0, 0]);
  });

  test("an empty body is validated", async () => {
    expect(faultsOf(await admin.post("/v2/room"))).toEqual(["name isEmpty"]);
  });

  test("messages can be the declaration's own", async () => {
    expect((await admin.post("/talk", { day: "28/08/2015" })).body).toMatchObject({
      title: "Unprocessable Entity",
      detail: "Failed Validation",
      validation_messages: {
        title: { isEmpty: "You miss the title of the talk" },
        day: { dateInvalidDate: "The day must be in the format YYYY-MM-DD" },
      },
    });
  });

  test("version 1 ignores an unknown member with a warning, but not in a PATCH or alone", async () => {
    const room = await admin.create("/room", { name: "A", colour: "red" });
    expect([room.colour, pluck(room.warnings, "where")]).toEqual([undefined, ["colour"]]);
    expectProblem(await admin.patch(`/room/${room.id}`, { name: "B", colour: "red" }), 400, /colour/);
    expectProblem(await admin.post("/room", { colour: "red" }), 400, /colour/);
    expect((await guest.read(`/room/${room.id}`)).name).toBe("A");
  });

  test("a change of type judges the details and speakers anew", async () => {
    const { id } = await admin.create("/v2/talk", {
      title: "T",
      type: "workshop",
      details: { capacity: 5 },
      speakers: [{ name: "A" }],
    });
    expect((await admin.patch(`/talk/${id}`, { details: { prerequisites: ["Go"] } })).body.details).toEqual({
      capacity: 5,
      prerequisites: ["Go"],
    });
    expect(faultsOf(await admin.patch(`/talk/${id}`, { type: "panel" }))).toEqual([
      "details.moderator isEmpty",
    ]);
    expect(faultsOf(await admin.patch(`/talk/${id}`, { type: "break" }))).toEqual(["speakers notInArray"]);
    expect(
      (await admin.patch(`/v2/talk/${id}`, { type: "panel", details: { moderator: "M" } })).body.details,
    ).toEqual({ moderator: "M" });
    expect(faultsOf(await admin.patch(`/talk/${id}`, { details: null }))).toEqual([
      "details.moderator isEmpty",
    ]);
    expect((await admin.patch(`/talk/${id}`, { type: "break", speakers: [] })).body.details).toBeNull();
    expect(faultsOf(await admin.patch(`/talk/${id}`, { speakers: [1] }))).toEqual(["speakers notInArray"]);
  });

  const fields = {
    title: "42",
    type: "workshop",
    "details[capacity]": "12",
    "links[0][type]": "web",
    "links[0][url]": link.url,
    "speakers[0][name]": "From a form",
    "speakers[1]": "1",
    room: "1",
  };
  test.each([new URLSearchParams(fields), form(fields)])(
    "form %# is nested by brackets, and read by the schema",
    async (body) => {
      await admin.create("/room", { name: "Hall" });
      await admin.create("/v2/speaker", { name: "A" });
      const talk = await admin.create("/v2/talk", body);
      expect(talk).toMatchObject({
        title: "42",
        details: { capacity: 12 },
        links: [link],
        _embedded: { room: { id: 1 } },
      });
      expect(pluck(talk._embedded.speakers, "name")).toEqual(["From a form", "A"]);
    },
  );

  test("an action validates too", async () => {
    const answers = await Promise.all(
      [{ timezone: "Europe/Rome" }, { timezone: "Nope" }, { timezone: 1 }, {}].map((body) =>
        guest.post("/timezone", body),
      ),
    );
    expect(answers.map((reply) => expectStatus(reply, 200).body.valid)).toEqual([true, false, false, false]);
    expect(answers[0].type).toBe("application/json");
  });
});
