import { afterAll, beforeAll, expect, test } from "bun:test";
import { expectProblem, expectStatus, PDF, PNG, pluck } from "../support/client.ts";
import { frab } from "../support/frab.ts";
import { PASSWORD } from "../support/processes.ts";
import { receiver } from "../support/receiver.ts";
import { suite } from "../support/suite.ts";

const CALLERS = ["guest", "own", "other", "organiser", "admin", "readOnly", "noAdminScope"];
const EVERYONE = CALLERS;
const KNOWN = CALLERS.slice(1);
const ORGANISERS = ["organiser", "admin", "noAdminScope"];
const OWNERS = ["own", ...ORGANISERS];
const ADMIN = ["admin"];
const INVITERS = ["organiser", "admin"];

let serial = 0;
const fresh = () => `Name ${++serial}`;
const speaker = () => ({ name: "Own", title: "T", company: "C" });
const talk = () => ({ title: fresh(), day: "2027-05-14" });
const user = () => ({ username: fresh(), password: "long enough", role: "organiser" });
const named = () => ({ name: fresh(), role: "organiser" });
const room = () => ({ name: fresh() });

const invitation = () => ({ role: "speaker", speaker_id: 1 });
const withInvitation = (admin) => admin.post("/invitation", invitation());
const release = () => ({ name: fresh() });
const withRelease = (admin) => admin.post("/release", release());
const withLogo = (admin) => admin.put("/conference/logo", PNG).then(() => "/conference/logo");

const hook = receiver();
afterAll(() => hook[Symbol.dispose]());
const webhook = () => ({ url: hook.url, paused: true });
const withWebhook =
  (below = "") =>
  async (admin) =>
    `/webhook/${(await admin.create("/webhook", webhook())).id}${below}`;
async function withDelivery(admin) {
  const path = await withWebhook()(admin);
  await admin.post(`${path}/test`);
  return (await admin.list(`${path}/deliveries`))[0]._links.self.href;
}

const feed = receiver();
afterAll(() => feed[Symbol.dispose]());
const source = () => ({ url: feed.url, minutes: 5, paused: true });
const withSource =
  (below = "") =>
  async (admin) =>
    `/source/${(await admin.create("/source", source())).id}${below}`;

/**
 * Who may use each route, with a body that is valid, and a step that makes what it removes.
 * "own" is speaker 1 and gives talk 1; "other" is speaker 2.
 */ const withPhoto = (admin) => admin.put("/speaker/1/photo", PNG).then(() => "/speaker/1/photo");

const TABLE = {
  "GET /": [EVERYONE],
  "GET /changes": [EVERYONE],
  "GET /openapi.json": [EVERYONE],
  "GET /api-tools/documentation": [EVERYONE],
  "GET /docs": [EVERYONE],
  "GET /admin": [EVERYONE],
  "GET /schedule": [EVERYONE],
  "GET /health": [EVERYONE],
  "GET /timezone": [EVERYONE],
  "POST /timezone": [EVERYONE, () => ({ timezone: "UTC" })],
  "POST /import": [ORGANISERS, () => frab([{ id: 1, title: "Imported" }])],
  "DELETE /import": [
    ORGANISERS,
    undefined,
    (admin) => admin.post("/import?source=spare", `title\n${fresh()}`).then(() => "/import?source=spare"),
  ],
  "GET /conference": [EVERYONE],
  "PUT /conference": [ORGANISERS, () => ({ title: fresh() })],
  "PATCH /conference": [ORGANISERS, () => ({ title: fresh() })],
  "GET /conference/logo": [EVERYONE, undefined, withLogo],
  "PUT /conference/logo": [ORGANISERS, () => PNG],
  "DELETE /conference/logo": [ORGANISERS, undefined, withLogo],
  "GET /talk": [EVERYONE],
  "POST /talk": [ORGANISERS, talk],
  "PATCH /talk": [OWNERS, () => [{ id: 1, title: fresh() }]],
  "GET /talk/{talk_id}": [EVERYONE],
  "PUT /talk/{talk_id}": [OWNERS, talk],
  "PATCH /talk/{talk_id}": [OWNERS, () => ({ title: fresh() })],
  "DELETE /talk/{talk_id}": [
    ORGANISERS,
    undefined,
    (admin) => admin.post("/talk", { ...talk(), speakers: [1] }),
  ],
  "GET /talk/{talk_id}/speakers": [EVERYONE],
  "PUT /talk/{talk_id}/speakers/{speaker_id}": [
    ORGANISERS,
    undefined,
    async (admin) => `/talk/1/speakers/${(await admin.create("/speaker", speaker())).id}`,
  ],
  "DELETE /talk/{talk_id}/speakers/{speaker_id}": [
    ORGANISERS,
    undefined,
    async (admin) => `/talk/${(await admin.create("/talk", { ...talk(), speakers: [1] })).id}/speakers/1`,
  ],
  "GET /talk/{talk_id}/attachments": [EVERYONE],
  "POST /talk/{talk_id}/attachments": [OWNERS, () => PDF],
  "GET /talk/{talk_id}/attachments/{attachment_id}": [EVERYONE],
  "DELETE /talk/{talk_id}/attachments/{attachment_id}": [
    OWNERS,
    undefined,
    (admin) => admin.post("/talk/1/attachments", PDF),
  ],
  "GET /talk/{talk_id}/attachments/{attachment_id}/download": [EVERYONE],
  "GET /talk/{talk_id}/ratings": [[...OWNERS, "readOnly"]],
  "POST /talk/{talk_id}/ratings": [
    EVERYONE,
    () => ({ score: 5 }),
    (admin) => admin.patch("/conference", { ratings_open: true }).then(() => "/talk/1/ratings"),
  ],
  "GET /talk/{talk_id}/ratings/{rating_id}": [[...OWNERS, "readOnly"]],
  "DELETE /talk/{talk_id}/ratings/{rating_id}": [
    ORGANISERS,
    undefined,
    (admin) => admin.post("/talk/1/ratings", { score: 1 }),
  ],
  "POST /stats/ratings": [[...ORGANISERS, "readOnly"], () => ({ by: "talk" })],
  "GET /conflicts": [[...ORGANISERS, "readOnly"]],
  ...Object.fromEntries(
    ["now", "schedule.json", "schedule.xml", "schedule.ics", "schedule.csv"].map((path) => [
      `GET /${path}`,
      [EVERYONE],
    ]),
  ),
  "GET /speaker": [EVERYONE],
  "POST /speaker": [ORGANISERS, speaker],
  "PATCH /speaker": [OWNERS, () => [{ id: 1, bio: fresh() }]],
  "GET /speaker/{speaker_id}": [EVERYONE],
  "PUT /speaker/{speaker_id}": [OWNERS, speaker],
  "PATCH /speaker/{speaker_id}": [OWNERS, () => ({ bio: fresh() })],
  "DELETE /speaker/{speaker_id}": [ORGANISERS, undefined, (admin) => admin.post("/speaker", speaker())],
  "GET /speaker/{speaker_id}/talks": [EVERYONE],
  "GET /speaker/{speaker_id}/photo": [EVERYONE, undefined, withPhoto],
  "PUT /speaker/{speaker_id}/photo": [OWNERS, () => PNG],
  "DELETE /speaker/{speaker_id}/photo": [OWNERS, undefined, withPhoto],
  "GET /room": [EVERYONE],
  "POST /room": [ORGANISERS, room],
  "PATCH /room": [ORGANISERS, () => [{ id: 1, ...room() }]],
  "GET /room/{room_id}": [EVERYONE],
  "PUT /room/{room_id}": [ORGANISERS, room],
  "PATCH /room/{room_id}": [ORGANISERS, room],
  "DELETE /room/{room_id}": [ORGANISERS, undefined, (admin) => admin.post("/room", room())],
  "GET /room/{room_id}/talks": [EVERYONE],
  "GET /backup": [ADMIN],
  "PUT /backup": [ADMIN, () => ({}), undefined, 422],
  "GET /backup/files/{key}": [
    ADMIN,
    undefined,
    (admin) => admin.put("/backup/files/1", PDF).then(() => "/backup/files/1"),
  ],
  "PUT /backup/files/{key}": [ADMIN, () => PDF],
  "GET /api-tools/definition": [ADMIN],
  "PUT /api-tools/definition": [ADMIN, () => ({ services: [] })],
  "GET /history": [[...ORGANISERS, "readOnly"]],
  "GET /history/{id}": [[...ORGANISERS, "readOnly"]],
  "POST /history/{id}/undo": [
    ORGANISERS,
    undefined,
    async (admin) => {
      await admin.create("/room", room());
      return (await admin.list("/history"))[0]._links.undo.href;
    },
  ],
  "POST /history/erase": [ADMIN, () => ({ by: "own" })],
  "GET /release": [EVERYONE],
  "GET /release.atom": [EVERYONE],
  "POST /release": [ORGANISERS, release],
  "GET /release/{release_id}": [EVERYONE, undefined, withRelease],
  "PUT /release/{release_id}": [ORGANISERS, release, withRelease],
  "PATCH /release/{release_id}": [ORGANISERS, release, withRelease],
  "DELETE /release/{release_id}": [ORGANISERS, undefined, withRelease],
  "GET /release-plan": [[...ORGANISERS, "readOnly"]],
  "DELETE /release-plan": [ORGANISERS],
  "GET /source": [ADMIN],
  "POST /source": [ADMIN, source],
  "GET /source/{source_id}": [ADMIN, undefined, withSource()],
  "PUT /source/{source_id}": [ADMIN, source, withSource()],
  "PATCH /source/{source_id}": [ADMIN, source, withSource()],
  "DELETE /source/{source_id}": [ADMIN, undefined, withSource()],
  "POST /source/{id}/run": [ADMIN, undefined, withSource("/run")],
  // It holds no file back, which only those who are let in are told.
  "POST /source/{id}/apply": [ADMIN, undefined, withSource("/apply"), 409],
  "GET /webhook": [ADMIN],
  "POST /webhook": [ADMIN, webhook],
  "GET /webhook/{webhook_id}": [ADMIN, undefined, withWebhook()],
  "PUT /webhook/{webhook_id}": [ADMIN, webhook, withWebhook()],
  "PATCH /webhook/{webhook_id}": [ADMIN, webhook, withWebhook()],
  "DELETE /webhook/{webhook_id}": [ADMIN, undefined, withWebhook()],
  "GET /webhook/{webhook_id}/deliveries": [ADMIN, undefined, withWebhook("/deliveries")],
  "GET /webhook/{webhook_id}/deliveries/{webhook_delivery_id}": [ADMIN, undefined, withDelivery],
  "POST /webhook/{webhook_id}/test": [ADMIN, undefined, withWebhook("/test")],
  "POST /webhook/{webhook_id}/secret": [ADMIN, undefined, withWebhook("/secret")],
  "GET /invitation": [INVITERS],
  "POST /invitation": [INVITERS, invitation],
  "GET /invitation/{invitation_id}": [INVITERS, undefined, withInvitation],
  "DELETE /invitation/{invitation_id}": [INVITERS, undefined, withInvitation],
  "POST /join": [EVERYONE, () => ({}), undefined, 422],
  "POST /join/check": [EVERYONE, () => ({}), undefined, 422],
  "GET /me": [KNOWN],
  // The wrong password is a 422, which only those who are let in get.
  "PATCH /me": [
    KNOWN.filter((name) => name !== "readOnly"),
    () => ({ current_password: "wrong", password: "long enough" }),
    undefined,
    422,
  ],
  "POST /oauth": [EVERYONE, () => ({}), undefined, 400],
  "POST /oauth/revoke": [EVERYONE, () => ({ token: "none" })],
  "GET /.well-known/oauth-authorization-server": [EVERYONE],
  ...Object.fromEntries(
    Object.entries({ user, client: named, key: named }).flatMap(([name, body]) => {
      const made = (admin) => admin.post(`/${name}`, body());
      const one = `/${name}/{${name}_id}`;
      const change = () => ({ role: "admin" });
      const whole = () => ({ ...body(), password: undefined });
      return [
        [`GET /${name}`, [ADMIN]],
        [`POST /${name}`, [ADMIN, body]],
        [`GET ${one}`, [ADMIN, undefined, made]],
        [`PUT ${one}`, [ADMIN, whole, made]],
        [`PATCH ${one}`, [ADMIN, change, made]],
        [`DELETE ${one}`, [ADMIN, undefined, made]],
      ];
    }),
  ),
};

suite("access", { env: { HALLWAY_PRIVATE_URLS: "on" } }, ({ guest, admin }) => {
  const as = { guest, admin };
  beforeAll(async () => {
    await admin.create("/room", room());
    await admin.create("/speaker", [speaker(), { ...speaker(), name: "Other", contact: { phone: "2" } }]);
    await admin.create("/talk", { ...talk(), speakers: [1], room: 1 });
    await admin.create("/talk/1/attachments", PDF);
    await admin.patch("/conference", { ratings_open: true });
    await guest.create("/talk/1/ratings", { score: 3 });
    for (const [username, more] of Object.entries({
      own: { role: "speaker", speaker_id: 1 },
      other: { role: "speaker", speaker_id: 2 },
      organiser: { role: "organiser" },
    })) {
      await admin.create("/user", { username, password: PASSWORD, ...more });
      as[username] = await guest.logIn(username, PASSWORD);
    }
    as.readOnly = await guest.logIn("admin", PASSWORD, { scope: "read" });
    as.noAdminScope = await guest.logIn("admin", PASSWORD, { scope: "read write" });
  });

  test("the table has every declared route, and no other", async () => {
    const { paths } = await guest.read("/openapi.json");
    const declared = Object.entries(paths).flatMap(([path, methods]) =>
      Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
    );
    expect(Object.keys(TABLE).sort()).toEqual(declared.sort());
  });

  test.each(Object.entries(TABLE))("%s", async (route, [allowed, body, make, success]) => {
    const [method, template] = route.split(" ");
    const outcomes = {};
    let path;
    for (const name of CALLERS) {
      const made = !path && (await make?.(admin));
      path ??= made?.headers?.get("location") ?? made ?? template.replace(/\{\w+\}/g, "1");
      const { status, body: reply, headers } = await as[name].send(method, path, body?.());
      // A record that the caller may not read is not there.
      const refusal = status === 404 && route.includes("rating_id") ? 403 : status;
      outcomes[name] = status < 300 || status === success ? "allowed" : (reply?.error ?? refusal);
      if (status === 401) expect(headers.get("www-authenticate")).toBe('Bearer realm="hallway"');
      if (outcomes[name] === "allowed") path = undefined;
    }
    const narrowed = { guest: 401, readOnly: "insufficient_scope", noAdminScope: "insufficient_scope" };
    expect(outcomes).toEqual(
      Object.fromEntries(
        CALLERS.map((name) => [name, allowed.includes(name) ? "allowed" : (narrowed[name] ?? 403)]),
      ),
    );
  });

  test.each([
    { day: "2027-05-15" },
    { start_time: "10:00" },
    { room: null },
    { status: "cancelled" },
    { speakers: [2] },
    { speakers: [1, speaker()] },
    { type: "workshop" },
  ])("a speaker may not set %j, alone or in a list", async (change) => {
    const before = await admin.read("/talk/1");
    expectProblem(
      await as.own.patch("/talk/1", { title: "Sneaky", ...change }),
      403,
      new RegExp(Object.keys(change)[0]),
    );
    expectProblem(await as.own.patch("/talk", [{ id: 1, title: "Sneaky", ...change }]), 403);
    expect(await admin.read("/talk/1")).toEqual(before);
  });

  test("a speaker sees their own draft and contact, and may PUT back what they see", async () => {
    const draft = await admin.create("/v2/talk", {
      ...talk(),
      start_time: "09:00",
      status: "draft",
      room: 1,
      speakers: [{ name: "Hidden" }, 1, 2],
    });
    const stranger = await admin.create("/v2/talk", { title: "Not theirs", status: "draft", speakers: [2] });
    const seen = await as.own.read(`/v2/talk/${draft.id}`);
    expect(seen._embedded.speakers.map((each) => [each.id, "contact" in each])).toEqual([
      [1, true],
      [2, false],
    ]);
    expectStatus(await as.own.put(`/v2/talk/${draft.id}`, { ...seen, abstract: "Mine" }), 200);
    expectStatus(await as.own.put(`/v2/talk/${draft.id}`, { title: "Bare" }), 200);
    const after = await admin.read(`/talk/${draft.id}`);
    expect(after).toMatchObject({ title: "Bare", abstract: null, start_time: "09:00", status: "draft" });
    expect(pluck(after._embedded.speakers)).toEqual(pluck(draft._embedded.speakers));
    for (const method of ["GET", "PATCH"])
      expectProblem(await as.own.send(method, `/talk/${stranger.id}`), 404);
    expectProblem(await as.own.post(`/talk/${stranger.id}/attachments`, PDF), 404);
    expectProblem(await as.own.patch("/speaker/1", { status: "draft" }), 403);
    expectProblem(await as.own.get("/speaker?contact[isnull]=1"), 400);
  });

  test("a speaker's forms and editable list hold only what they may change", async () => {
    const forms = as.own.with({ accept: "application/prs.hal-forms+json" });
    const { _templates } = await forms.read("/talk/1");
    expect(Object.keys(_templates)).toEqual(["default"]);
    expect(pluck(_templates.default.properties, "name")).toEqual([
      "title",
      "subtitle",
      "abstract",
      "description",
      "language",
      "links",
      "do_not_record",
      "translations",
    ]);
    expect((await forms.read("/speaker/2"))._templates).toEqual({});
    expect(pluck(await as.own.list("/speaker?editable=true"))).toEqual([1]);
    expect(await guest.list("/speaker?editable=true")).toEqual([]);
  });

  test("a token without the read scope reads as a guest", async () => {
    const writer = await guest.logIn("admin", PASSWORD, { scope: "write" });
    expect(await writer.read("/speaker/2")).toEqual(await guest.read("/speaker/2"));
    expect((await writer.get("/user")).headers.get("www-authenticate")).toMatch(
      /error="insufficient_scope".*scope="admin"/,
    );
  });
});
