import { beforeAll, expect, test } from "bun:test";
import { expectStatus, pluck } from "../support/client.ts";
import { PASSWORD } from "../support/processes.ts";
import { suite } from "../support/suite.ts";

suite("deleting in a list", {}, ({ guest, admin }) => {
  beforeAll(async () => {
    await admin.create("/room", [{ name: "Used" }, { name: "Free" }]);
    await admin.create("/v2/talk", [
      { title: "A", room: 1, speakers: [{ name: "Ada" }] },
      { title: "B" },
      { title: "C" },
    ]);
    await admin.create("/user", { username: "ada", password: PASSWORD, role: "speaker", speaker_id: 1 });
  });
  const titles = async () => pluck(await admin.list("/talk"), "title");
  const gone = (id) => ({ id, _delete: true });

  test("deletes and changes are one write, which one undo takes back", async () => {
    const reply = await admin.patch("/talk", [gone(1), { id: 2, title: "Kept" }, gone(3)]);
    expectStatus(reply, 200);
    expect(pluck(reply.body._embedded.talk)).toEqual([2]);
    expect(await titles()).toEqual(["Kept"]);
    const [, entry] = /(\/history\/\d+)>; rel="history"/.exec(reply.headers.get("link"));
    expect((await admin.post(`${entry}/undo`)).status).toBeLessThan(300);
    expect(await titles()).toEqual(["A", "B", "C"]);
    expect(pluck(await guest.list("/talk/1/speakers"), "name")).toEqual(["Ada"]);
  });

  test.each([
    ["a record that is not there", gone(9)],
    ["a record twice", gone(1)],
    ["no key", { _delete: true }],
    ["a change beside the deletion", { ...gone(2), title: "New" }],
    ["anything but true", { id: 2, _delete: "false" }],
  ])("nothing is deleted if the list has %s", async (_, item) => {
    expectStatus(await admin.patch("/v2/talk", [gone(1), item]), 422);
    expect(await titles()).toEqual(["A", "B", "C"]);
  });

  test("a room that has talks stops the whole list", async () => {
    expectStatus(await admin.patch("/room", [gone(2), gone(1)]), 409);
    expect(pluck(await guest.list("/room"))).toEqual([1, 2]);
  });

  test("the right to change a record is not the right to delete it", async () => {
    const ada = await guest.logIn("ada", PASSWORD);
    expectStatus(await ada.patch("/talk", [{ id: 1, title: "A" }]), 200);
    expectStatus(await ada.patch("/talk", [gone(1)]), 403);
    expect(await titles()).toEqual(["A", "B", "C"]);
  });

  test("a resource that has not asked for it refuses the member", async () => {
    const before = await admin.list("/user");
    expect((await admin.patch("/v2/user", [gone(before.at(-1).id)])).status).toBeGreaterThanOrEqual(400);
    expect(await admin.list("/user")).toEqual(before);
  });
});
