import { expect, test } from "bun:test";
import { expectProblem, expectStatus, form, pluck } from "../../support/client.ts";
import { eventually, suite } from "../../support/suite.ts";

suite("an API inside a Hono app", { app: "hosted" }, ({ server, guest, admin }) => {
  test.each([
    [403, "/problems/forbidden", "Forbidden"],
    [422, "/problems/unprocessable", "Unprocessable Entity"],
    [410, "about:blank", "Gone"],
    [418, "about:blank", "Client Error"],
    [502, "about:blank", "Bad Gateway"],
  ])("an HTTPException keeps its status %i", async (status, type, title) => {
    const problem = expectProblem(await guest.get(`/throw?status=${status}`), status, /^As thrown$/);
    expect([problem.type.replace(server.url, ""), problem.title]).toEqual([type, title]);
  });

  test("an HTTPException's 401 has a challenge, and its own response is sent as it is", async () => {
    expect((await guest.get("/throw?status=401")).headers.get("www-authenticate")).toStartWith("Bearer");
    const { status, text, headers } = await guest.get("/throw?status=429&res");
    expect([status, text, headers.get("x-own")]).toEqual([429, "Own words", "1"]);
    expect(headers.get("access-control-allow-origin")).toBe("*");
  });

  test("an HTTPException from a hook stops the write", async () => {
    expectProblem(await admin.post("/notice", { text: "unpaid" }), 402, /coin/);
    expect(await admin.list("/notice?text=unpaid")).toEqual([]);
  });

  test.each([
    ["json", { text: "Grüße" }],
    ["text", { text: "Grüße" }],
    ["arrayBuffer", { text: "Grüße" }],
    ["parseBody", new URLSearchParams({ text: "Grüße" })],
    ["formData", form({ text: "Grüße" })],
  ])("a middleware may read the body first with %s", async (reader, body) => {
    expect((await admin.with({ "x-read-with": reader }).create("/notice", body)).text).toBe("Grüße");
  });

  test("a body that a middleware has used up is a failure that the log explains", async () => {
    expectProblem(await admin.post("/notice", { text: "lost" }, { "x-read-with": "raw" }), 500);
    await eventually(() => expect(server.output()).toContain("used up the body"));
  });

  test("an action that ignores a member says so", async () => {
    expect((await guest.post("/v2/greet", { name: "Ivo" })).body).toEqual({ greeting: "Hello, Ivo" });
    const { body } = await guest.post("/v2/greet", { name: "Ivo", title: "Dr" });
    expect([body.greeting, pluck(body.warnings, "where")]).toEqual(["Hello, Ivo", ["title"]]);
  });

  test("a 304 has the caching headers of its 200", async () => {
    const caching = ({ headers }) =>
      ["cache-control", "vary", "expires", "etag"].map((name) => headers.get(name));
    const full = await guest.get("/weather");
    expect(caching(full).slice(0, 3)).toEqual([
      "public, max-age=90",
      "Accept, Accept-Encoding, Authorization, Cookie",
      "0",
    ]);
    const again = await guest.get("/weather", { "if-none-match": full.headers.get("etag") });
    expect([again.status, again.type]).toEqual([304, ""]);
    expect(caching(again).map((each) => each.replace("W/", ""))).toEqual(
      caching(full).map((each) => each.replace("W/", "")),
    );
  });

  test("HEAD gives the length of a handler's own response, and does not wait for a stream", async () => {
    const head = (path) => guest.send("HEAD", path, undefined, { "accept-encoding": "identity" });
    expect((await head("/page")).headers.get("content-length")).toBe("7");
    expect(expectStatus(await head("/endless"), 200).headers.get("content-length")).toBeNull();
  });

  test("a caller with a role and no id shares no reply with guests", async () => {
    const { id } = await admin.create("/notice", { text: "Staff only", internal: true });
    const screen = guest.with({ "x-lobby": "1" });
    for (const client of [screen, guest, screen])
      expect(pluck(await client.list("/notice?page_size=100")).includes(id)).toBe(client === screen);
    expect((await screen.get("/notice")).headers.get("cache-control")).toContain("private");
  });

  test("a client with no role may do only what a guest may, until it is given one", async () => {
    const { id, client_id, client_secret } = await admin.create("/client", { name: "Display" });
    const { body } = await guest.post("/oauth", {
      grant_type: "client_credentials",
      client_id,
      client_secret,
    });
    const client = guest.bearing(body.access_token);
    const path = `/notice/${(await admin.create("/notice", { text: "Open" })).id}`;
    expect((await client.read(path)).text).toBe("Open");
    expect(await client.read("/me")).toMatchObject({ client: client_id, scopes: [] });
    expectProblem(await client.post("/notice", { text: "Mine" }), 403, /may not/);
    expectProblem(await client.patch(path, { text: "Mine" }), 403);
    expectProblem(await client.delete(path), 403);
    expectProblem(await client.get("/members"), 403);
    await admin.patch(`/client/${id}`, { role: "user" });
    expectStatus(await client.delete(path), 204);
  });
});
