import { beforeAll, expect, test } from "bun:test";
import { RUNTIMES, suite } from "../support/suite.ts";

suite("queries on D1", { app: "counted", targets: RUNTIMES.filter((target) => target === "worker") }, ({
  guest,
  admin,
}) => {
  const cost = (reply) => reply.headers.get("x-queries").split(",").map(Number);
  const talks = (length) =>
    Array.from({ length }, () => ({
      title: "T",
      day: "2027-05-14",
      start_time: "10:00",
      room: 1,
      speakers: [{ name: "S" }],
    }));
  beforeAll(() => admin.create("/room", { name: "Hall" }));

  test("a list of 1,000 is written in as many round trips as a list of 10", async () => {
    const [few] = cost(await admin.post("/v2/talk", talks(10)));
    expect(cost(await admin.post("/v2/talk", talks(1000)))[0]).toBe(few);
    expect(few).toBeLessThanOrEqual(5);
  });

  test("a page of 1,000 takes the queries of a page of 10", async () => {
    await guest.get("/room");
    for (const size of [10, 1000])
      expect(cost(await guest.get(`/talk?zoom=speakers,room&page_size=${size}`))).toEqual([2, 5]);
  });

  test("a cached read takes one, even after a login, a rating and a draft", async () => {
    await admin.post("/v2/talk", talks(10));
    await admin.patch("/conference", { ratings_open: true });
    await guest.get("/talk?zoom=speakers,room&page_size=10");
    await guest.create("/talk/1/ratings", { score: 5 });
    await admin.create("/v2/talk", { title: "Draft", status: "draft" });
    await guest.post("/oauth", { grant_type: "password", username: "admin", password: "wrong" });
    expect(cost(await guest.get("/talk?zoom=speakers,room&page_size=10"))).toEqual([1, 1]);
  });

  test("an edit to one talk leaves the others and their pages cached, and a poll of /now is cached too", async () => {
    await admin.post("/v2/talk", talks(2));
    const paths = ["/talk/2", "/schedule/talk/2", "/schedule/talk/2?lang=de"];
    for (const path of paths) await guest.get(path);
    await admin.patch("/talk/1", { title: "Edited", start_time: "11:00" });
    // The first read after a change also asks the log what changed.
    expect(cost(await guest.get(paths[0]))).toEqual([2, 2]);
    for (const path of [...paths, "/schedule/talk/2?fbclid=1"])
      expect(cost(await guest.get(path))).toEqual([1, 1]);
    // A new minute may begin between two polls, but not twice.
    const polls = [];
    for (const number of [1, 2, 3]) polls.push(cost(await guest.get(`/now?_=${number}`)));
    expect(polls).toContainEqual([1, 1]);
  });
});
