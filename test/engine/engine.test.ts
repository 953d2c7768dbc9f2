import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { validate } from "@readme/openapi-parser";
import {
  Client,
  expectProblem,
  expectStatus,
  faultsOf,
  form,
  itemsOf,
  PDF,
  pluck,
} from "../support/client.ts";
import { PASSWORD } from "../support/processes.ts";
import { eventually, RUNTIMES, start } from "../support/suite.ts";

describe.each(RUNTIMES)("another application, mounted under /api [%s]", (target) => {
  let server;
  let guest;
  let admin;
  let user;
  const token = (parameters) => guest.post("/token", parameters);
  const logIn = async (username, password) =>
    guest.bearing(
      expectStatus(await token({ grant_type: "password", username, password }), 200).body.access_token,
    );
  beforeAll(async () => {
    server = await start(target, { app: "shop" });
    guest = new Client({ url: `${server.url}/api` });
    [admin, user] = [await logIn("admin", PASSWORD), await logIn("ida", "from the directory")];
  });
  afterAll(() => server.stop());

  test("links keep the mount, and the host keeps its own routes", async () => {
    expect((await guest.read((await guest.read(""))._links.self.href))._links).toMatchObject({
      note: { href: `${server.url}/api/note` },
      office: { href: `${server.url}/api/office/` },
    });
    expect((await guest.read("/.well-known/oauth-authorization-server")).token_endpoint).toBe(
      `${server.url}/api/token`,
    );
    expect((await server.guest.get("/")).text).toBe("The host's own");
  });

  test("its own check of passwords and its own grant, neither of which takes over an account", async () => {
    expect(await user.read("/me")).toMatchObject({ username: "ida", role: "user" });
    expectProblem(
      await token({ grant_type: "password", username: "admin", password: "from the directory" }),
      400,
    );
    expectStatus(await token({ grant_type: "urn:shop:voucher", voucher: "good" }), 200);
    expectProblem(await token({ grant_type: "urn:shop:voucher", voucher: "bad" }), 400);
  });

  test("filters, variants, checks across fields, rules per method, and the table's constraints", async () => {
    expect(
      faultsOf(await user.post("/order", { low: 2, high: 1, payment: { type: "card", last4: "x" } })),
    ).toEqual(["code isEmpty", "high checkFailed", "payment.last4 regexNotMatch"]);
    expect(
      faultsOf(await user.post("/order", { code: "a", payment: { type: "cash", last4: "1234" } })),
    ).toEqual(["payment.last4 unknownField"]);
    expect(faultsOf(await user.post("/order", { code: "a", payment: { type: "gold" } }))).toEqual([
      "payment.type notInArray",
    ]);
    expect(faultsOf(await user.post("/order", { code: "a", quantity: 13 }))).toEqual([
      "quantity checkFailed",
    ]);
    const made = await user.create("/order", {
      code: " a ",
      low: 1,
      high: 5,
      due: "2027-05-14T10:00:00+02:00",
      owner: "someone else",
    });
    expect(made).toMatchObject({
      code: "A",
      quantity: 1,
      owner: "user:2",
      due: "2027-05-14T08:00:00.000Z",
      warnings: [{ where: "owner" }, { message: "create 1" }],
    });
    expect(Date.now() - Date.parse(made.created_at)).toBeWithin(0, 60_000);
    expect(faultsOf(await user.patch("/order/1", { low: 9 }))).toEqual(["high checkFailed"]);
    expect(pluck(await user.list("/order?due[gt]=2027-05-14T07:59:00Z&code=A"))).toEqual([1]);
    expectProblem(await user.post("/order", [{ code: "fine" }, { code: "no" }]), 409, /Not that one/);
  });

  test("a collection is replaced and deleted, within what the caller owns", async () => {
    await admin.create("/order", { code: "admins" });
    await user.create("/order", { code: "b" });
    expectProblem(await user.get("/order/2"), 404);
    const replaced = expectStatus(await user.put("/order", [{ id: 1, code: "a2" }, { code: "b" }]), 200).body;
    expect(itemsOf(replaced)).toMatchObject([{ id: 1, code: "A2", low: null }, { code: "B" }]);
    expectProblem(await user.delete("/order?page=2"), 400);
    expectStatus(await user.delete("/order?code=B"), 204);
    expect(pluck(await admin.list("/order"), "code")).toEqual(["A2", "ADMINS"]);
    await user.delete("/order");
    expect(pluck(await admin.list("/order"), "code")).toEqual(["ADMINS"]);
  });

  test("a second API has its own versions and schemes, and shows what the hooks wrote", async () => {
    expect((await guest.get("/office/audit")).headers.get("www-authenticate")).toBe("Staff");
    expectProblem(await admin.get("/office/audit"), 401);
    const staff = guest.with({ "x-staff": "yes" });
    expect(pluck(await staff.list("/office/v4/audit"), "deed").join()).toBe(
      "create,create,create,delete,update,create,delete,delete",
    );
    expectProblem(await staff.post("/office/audit", {}), 405);
    expectProblem(await staff.get("/order"), 401);
  });

  test("handlers get HAL, pages, validation, access, conditions and files", async () => {
    expectProblem(await guest.post("/note", { text: "abc" }), 401);
    expect(faultsOf(await user.post("/note", { text: "a" }))).toEqual(["text stringLengthTooShort"]);
    expectProblem(await user.post("/note", { text: "abc", private: "x" }), 403);
    for (const text of ["apple", "avocado", "banana"]) await admin.create("/note", { text, private: "p" });
    const page = await guest.read("/note?starts=a&page_size=1&page=2");
    expect([page.total, itemsOf(page)]).toEqual([
      2,
      [{ id: 2, text: "avocado", scan: null, _links: { self: { href: `${server.url}/api/note/2` } } }],
    ]);
    expectProblem(await guest.get("/note?sort=text"), 400, /Known: .*starts/);
    expectProblem(await guest.get("/note/9"), 404);
    expectProblem(await user.patch("/note/1", { text: "lost" }, { "if-match": '"stale"' }), 412);
    expect(
      faultsOf(await user.patch("/note/1", form({ scan: new File([PDF, "x".repeat(100)], "a.pdf") }))),
    ).toEqual(["scan fileSizeTooBig"]);
    for (const _ of [1, 2]) expectStatus(await user.put("/note/1/scan", PDF), 200);
    expect((await guest.get("/note/1/scan")).bytes).toEqual(PDF);
    await eventually(() => expect(server.storedFiles()).toBe(1));
    expectStatus(await user.delete("/note/1"), 204);
    await eventually(() => expect(server.storedFiles()).toBe(0));
  });

  test("a write stands when the hook after it fails, which the log tells of", async () => {
    const made = await user.create("/order", { code: "late" });
    expect(made.warnings).toEqual([{ where: "order", message: expect.stringContaining("was stored") }]);
    expectStatus(await user.delete(`/order/${made.id}`), 204);
    await eventually(() => expect(server.output()).toContain("The mail server is away"));
  });

  test("an action gets its input and the caller, and its failure shows nothing", async () => {
    expect((await user.post("/echo/ho", { times: 2 })).body).toMatchObject({
      said: "hoho",
      caller: { role: "user", scopes: ["read", "write", "admin"], client: null },
    });
    const failed = await guest.get("/echo/x");
    expect(expectProblem(failed, 500).request_id).toBe(failed.headers.get("x-request-id"));
    expect(failed.text).not.toMatch(/secret|JSON|\.ts/);
  });

  test("its descriptions, one in its own format, and its CORS options", async () => {
    expect(await validate(await guest.read("/openapi.json"))).toMatchObject({ valid: true });
    expect(
      (await guest.get("/api-tools/documentation/Office-v4", { accept: "text/x-paths" })).text,
    ).toContain("/audit/{audit_id}");
    const { headers } = await guest.send("OPTIONS", "/note", undefined, {
      origin: "https://shop.example",
      "access-control-request-method": "GET",
    });
    expect(
      ["allow-methods", "allow-headers", "max-age"].map((name) => headers.get(`access-control-${name}`)),
    ).toEqual(["GET", "X-Staff", "5"]);
    expect(headers.get("access-control-expose-headers")).toEndWith("X-More");
  });
});
