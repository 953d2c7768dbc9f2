import { expect, test } from "bun:test";
import { expectProblem, expectStatus, faultsOf, pluck } from "../support/client.ts";
import { builderSuite, OPEN } from "./support.ts";

builderSuite("built services beside the conference", { blank: false }, ({ guest, admin, apply }) => {
  const build = (fields, more = {}) =>
    apply({ services: [{ name: "stand", fields, access: OPEN, ...more }] });
  const ids = async (path, client = guest) => pluck(await client.list(path));
  const createTalk = async (status) => (await admin.create("/v2/talk", { title: "A talk", status })).id;
  let accounts = 0;
  async function logInAs(role) {
    const username = `person${++accounts}`;
    await admin.create("/user", { username, password: "a long password", role });
    return guest.logIn(username, "a long password");
  }

  test("a list keeps its order, hides drafts, and is never stale at either end", async () => {
    await build([{ name: "talks", type: "relation", to: "talk", list: true, inverse: "stands" }], {
      embed: ["talks"],
    });
    const [first, draft, last] = [
      await createTalk("confirmed"),
      await createTalk("draft"),
      await createTalk("confirmed"),
    ];
    const shown = async (client = guest) => pluck((await client.read("/stand/1"))._embedded.talks);
    expect(await ids(`/talk/${first}/stands`)).toEqual([]);
    await admin.create("/stand", { talks: [last, draft, first] });
    expect(await shown(admin)).toEqual([last, draft, first]);
    expect(await shown()).toEqual([last, first]);
    expect(await ids(`/talk/${first}/stands`)).toEqual([1]);
    expect(await ids(`/v2/stand?talks=${draft}`)).toEqual([]);
    expect(faultsOf(await guest.post("/stand", { talks: [draft] }))).toEqual(["talks.0 noRecordFound"]);

    const { _links } = await guest.read("/changes");
    expectStatus(await admin.patch(`/talk/${draft}`, { status: "confirmed" }), 200);
    expect(await shown()).toEqual([last, draft, first]);
    expect(pluck(await guest.list(_links.next.href), "resource")).toContain("stand");
    expectStatus(await admin.patch("/stand/1", { talks: [draft, last] }), 200);
    expect(await shown()).toEqual([draft, last]);
    expect(await ids(`/talk/${first}/stands`)).toEqual([]);
    expectStatus(await admin.delete(`/talk/${last}`), 204);
    expect(await shown()).toEqual([draft]);
    expectStatus(await admin.delete("/stand/1"), 204);
    expect(await ids(`/talk/${draft}/stands`)).toEqual([]);
  });

  test("a to-one relation is cleared with its target, unless it is required", async () => {
    await build(
      [
        { name: "room", type: "relation", to: "room", required: true, unique: true },
        { name: "room_id", type: "text" },
        { name: "talk", type: "relation", to: "talk" },
      ],
      { embed: ["talk"] },
    );
    const [room, talk] = [(await admin.create("/room", { name: "Foyer" })).id, await createTalk("draft")];
    expect(faultsOf(await admin.post("/stand", {}))).toEqual(["room isEmpty"]);
    expect(faultsOf(await admin.post("/stand", { room: 999 }))).toEqual(["room noRecordFound"]);
    expect(await admin.create("/stand", { room, talk, room_id: "A1" })).toMatchObject({ room_id: "A1" });
    expect(faultsOf(await admin.post("/stand", { room }))).toEqual(["room recordFound"]);
    expect(faultsOf(await admin.patch("/stand/1", { room: null }))).toEqual(["room isEmpty"]);
    expect((await guest.get("/stand/1")).text).not.toContain("/talk/");
    expectStatus(await admin.patch(`/talk/${talk}`, { status: "confirmed" }), 200);
    expect((await guest.read("/stand/1"))._embedded.talk.id).toBe(talk);
    expectStatus(await admin.delete(`/talk/${talk}`), 204);
    expect((await guest.get("/stand/1")).text).not.toContain("/talk/");
    expectProblem(await admin.delete(`/room/${room}`), 409);
  });

  test("relations to itself, with their inverses and limits", async () => {
    await build([
      { name: "parent", type: "relation", to: "stand", inverse: "children" },
      { name: "near", type: "relation", to: "stand", list: true, max: 2, inverse: "near_to" },
    ]);
    await admin.create("/stand", { children: [{}, {}] });
    expect(await ids("/stand/1/children")).toEqual([2, 3]);
    expect(faultsOf(await admin.post("/stand", { near: [1, 2, 3] }))).toEqual(["near stringLengthTooLong"]);
    await admin.create("/stand", { near: [3, 2] });
    expect(faultsOf(await admin.put("/stand/4/near/1"))).toEqual(["near stringLengthTooLong"]);
    expect(pluck((await guest.read("/stand/4?zoom=near"))._embedded.near)).toEqual([3, 2]);
    expect(await ids("/stand/2/near_to")).toEqual([4]);
    expect(await ids("/v2/stand?parent=1")).toEqual([2, 3]);
  });

  test("a required list needs a record", async () => {
    await build([
      { name: "talks", type: "relation", to: "talk", list: true, required: true, message: "Pick one" },
    ]);
    expect((await admin.post("/stand", {})).body.validation_messages).toEqual({
      talks: { isEmpty: "Pick one" },
    });
    const talk = await createTalk("confirmed");
    await admin.create("/stand", { talks: [talk] });
    expect(faultsOf(await admin.delete(`/stand/1/talks/${talk}`))).toEqual(["talks isEmpty"]);
    expectStatus(await admin.put("/stand/1", {}), 200);
  });

  test("a record belongs to the user, key or client that created it, and never to a guest", async () => {
    await build(
      [
        { name: "note", type: "text", read: "owner" },
        { name: "title", type: "text" },
      ],
      {
        access: { read: "anyone", create: "anyone", update: "owner", delete: ["owner", "organiser"] },
      },
    );
    const { key } = await admin.create("/key", { name: "A key", role: "organiser" });
    const { client_id, client_secret } = await admin.create("/client", {
      name: "A client",
      role: "organiser",
    });
    const token = await guest.post("/oauth", { grant_type: "client_credentials", client_id, client_secret });
    const owners = [await logInAs("organiser"), guest.bearing(key), guest.bearing(token.body.access_token)];
    for (const owner of owners) {
      const path = `/stand/${(await owner.create("/stand", { note: "Mine", _owner: "user:1" })).id}`;
      for (const caller of [...owners, admin]) {
        const isAllowed = caller === owner || caller === admin;
        expect((await caller.patch(path, { title: "New" })).status).toBe(isAllowed ? 200 : 403);
        expect((await caller.get(path)).text.includes("Mine")).toBe(isAllowed);
      }
      expect((await admin.get(path)).text).not.toContain("_owner");
      expect((await guest.get(path)).text).not.toContain("Mine");
    }
    await guest.create("/stand", { title: "Nobody's" });
    expectProblem(await guest.patch("/stand/4", { title: "Mine" }), 401);
    expectProblem(await owners[0].patch("/stand/4", { title: "Mine" }), 403);
    expectStatus(await owners[0].delete("/stand/4"), 204);
  });

  test("owners see only their own, a role admits admins, and nobody admits no one", async () => {
    await build(
      [
        { name: "fee", type: "integer", read: "admin" },
        { name: "state", type: "choice", values: ["new", "done"], default: "new", write: "admin" },
        { name: "talk", type: "relation", to: "talk", inverse: "stands", read: "owner" },
      ],
      { access: { read: "owner", create: "owner", update: "organiser", delete: "nobody" } },
    );
    const [one, other, talk] = [
      await logInAs("organiser"),
      await logInAs("organiser"),
      await createTalk("confirmed"),
    ];
    expectProblem(await guest.post("/stand", {}), 401);
    expectProblem(await one.post("/stand", { state: "done" }), 403);
    expect(await one.create("/stand", { talk })).toMatchObject({ state: "new" });
    expectStatus(await admin.patch("/stand/1", { fee: 5, state: "done" }), 200);
    expect(expectStatus(await one.put("/stand/1", {}), 200).body).not.toHaveProperty("fee");
    expect(await admin.read("/stand/1")).toMatchObject({ fee: 5, state: "done" });
    expect([await ids("/stand", one), await ids("/stand", other)]).toEqual([[1], []]);
    expectProblem(await other.get("/stand/1"), 404);
    expect(await ids(`/talk/${talk}/stands`, admin)).toEqual([1]);
    expect((await guest.get(`/talk/${talk}`)).text).not.toContain("stands");
    expectProblem(await admin.delete("/stand/1"), 403);
  });
});
