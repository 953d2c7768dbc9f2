import { expect, test } from "bun:test";
import { form, PDF, PNG, pluck } from "../support/client.ts";
import { suite } from "../support/suite.ts";
import { entryOf, importSheet, stateOf, tryUndo, undo } from "./undo-support.ts";

const SEED = Number(process.env.HALLWAY_SEED ?? 1);
const STEPS = Number(process.env.HALLWAY_STEPS ?? 25);
const TEXTS = ["Ada", 'It\'s "so"', "Ünï 🎤", "007", "1.50", "null", '{"a":1}', "[1]", "a\\b", "<b>x</b>"];
const ZONES = ["Europe/Rome", "America/New_York", "Asia/Kolkata", "UTC"];

const sponsor = {
  name: "sponsor",
  access: { read: "anyone", create: "organiser", update: "organiser", delete: "organiser" },
  fields: [
    { name: "name", type: "text", unique: true },
    { name: "share", type: "number" },
    { name: "extra", type: "json" },
    { name: "logo", type: "file" },
    { name: "host", type: "relation", to: "speaker" },
    { name: "parent", type: "relation", to: "sponsor" },
    { name: "talks", type: "relation", to: "talk", list: true },
  ],
};

/** The writes to choose from. Each takes the ids that exist. */
function writes(admin, entries) {
  let seed = SEED;
  const random = () => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return seed / 2 ** 32;
  };
  const below = (limit) => Math.floor(random() * limit);
  const pick = (items) => items[below(items.length)];
  const some = (items, most = 3) =>
    [...new Set(Array.from({ length: below(most + 1) }, () => pick(items)))].filter(Boolean);
  const text = () => pick(TEXTS);
  const bytes = (start) => new Blob([start, String(random())]);
  const times = () => ({ day: `2027-05-1${below(3)}`, start_time: `1${below(5)}:00`, end_time: "15:30" });
  const talk = (ids) => ({
    title: text(),
    ...times(),
    status: pick(["confirmed", "confirmed", "draft", "cancelled"]),
    room: pick(ids.room) ?? null,
    speakers: some(ids.speaker),
  });
  const built = (ids) => ({
    name: text() + below(3),
    share: pick([random(), 0.1 + 0.2, 1e21, 3, null]),
    extra: pick([text(), { a: [random()] }, null]),
    host: pick(ids.speaker) ?? null,
    parent: pick(ids.sponsor) ?? null,
    talks: some(ids.talk),
  });
  const row = (n) =>
    `Talk ${n},2027-05-10,${10 + (n % 8)}:00,${10 + (n % 8)}:${pick([30, 45])},Hall ${below(3)},${pick(["Ann Lee", "Bo Ek", "Cy Dunn; Ann Lee"])}`;
  const sheet = () => [...new Set([below(9), ...some([1, 2, 3, 4, 5, 6, 7, 8], 8)])].map(row);
  const all = [
    (ids) => admin.post("/v2/talk", talk(ids)),
    (ids) => admin.post("/v2/talk", [talk(ids), { ...talk(ids), speakers: [{ name: text() }] }]),
    (ids) => admin.patch(`/v2/talk/${pick(ids.talk)}`, { title: text(), ...times() }),
    (ids) => admin.patch(`/v2/talk/${pick(ids.talk)}`, { speakers: some(ids.speaker) }),
    (ids) => admin.put(`/v2/talk/${pick(ids.talk)}`, talk(ids)),
    (ids) =>
      admin.patch(
        "/v2/talk",
        some(ids.talk).map((id) => ({ id, ...talk(ids) })),
      ),
    () => admin.post("/v2/speaker", { name: text(), contact: { email: "a@example.org" } }),
    (ids) =>
      admin.patch(`/v2/speaker/${pick(ids.speaker)}`, { bio: text(), status: pick(["draft", "confirmed"]) }),
    (ids) => admin.put(`/v2/speaker/${pick(ids.speaker)}/photo`, bytes(PNG), { "content-type": "image/png" }),
    (ids) => admin.post(`/v2/talk/${pick(ids.talk)}/attachments`, form({ file: bytes(PDF) })),
    (ids) => admin.post(`/v2/talk/${pick(ids.talk)}/ratings`, { score: 1 + below(5) }),
    () => admin.post("/v2/room", { name: text() }),
    (ids) =>
      admin.patch(
        "/v2/room",
        some(ids.room).map((id) => ({ id, name: text() })),
      ),
    () => admin.patch("/v2/conference", { timezone: pick(ZONES) }),
    (ids) => admin.post("/v2/sponsor", built(ids)),
    (ids) => admin.patch(`/v2/sponsor/${pick(ids.sponsor)}`, built(ids)),
    (ids) => admin.put(`/v2/sponsor/${pick(ids.sponsor)}/logo`, bytes(PNG), { "content-type": "image/png" }),
    ...["talk", "speaker", "room", "sponsor"].map(
      (name) => (ids) => admin.delete(`/v2/${name}/${pick(ids[name])}`),
    ),
    () => importSheet(admin, sheet()),
    () => importSheet(admin, sheet(), "prune=true"),
    () => importSheet(admin, sheet(), "prune=true&restore=true"),
    () => admin.delete("/import?source=sheet"),
    ...[1, 3, 10].map((reach) => () => tryUndo(admin, pick(entries.slice(-reach)))),
  ];
  return (ids) => pick(all)(ids);
}

suite("undo", { readOnly: true }, ({ admin, guest }) => {
  /** What guests get from the cache, the search index and a feed. */
  async function publicView() {
    const paths = ["/v2/talk?page_size=1000&zoom=speakers,room", "/v2/talk?q=ann&sort=id", "/schedule.csv"];
    const texts = await Promise.all(paths.map(async (path) => (await guest.get(path)).text));
    return texts.map((text) => text.replaceAll(/"updated_at":"[^"]*"/g, ""));
  }

  test("random writes, undone in reverse, pass through every earlier state, and can be redone", async () => {
    entryOf(await admin.put("/api-tools/definition", { services: [sponsor] }));
    await admin.patch("/conference", { ratings_open: true });
    entryOf(await importSheet(admin, ["Talk 1,2027-05-10,11:00,11:30,Hall 0,Ann Lee; Bo Ek"]));
    await guest.create("/talk/1/ratings", { score: 4 });
    await admin.create("/user", { username: "olga", password: "a long password", role: "organiser" });
    const organiser = await guest.logIn("olga", "a long password");
    const look = async () => ({ rows: await stateOf(admin), shown: await publicView() });
    const states = [await look()];
    const entries = [];
    const write = writes(organiser, entries);
    while (entries.length < STEPS) {
      const idsIn = (table) => pluck(states.at(-1).rows[table].map((row) => JSON.parse(row)));
      const [talk, speaker, room, sponsor] = ["talks", "speakers", "rooms", "built_sponsor"].map(idsIn);
      const reply = await write({ talk, speaker, room, sponsor });
      expect(reply.status, reply.text).toBeLessThan(500);
      const entry = reply.status < 300 && entryOf(reply);
      if (!entry) continue;
      entries.push(entry);
      states.push(await look());
    }
    const undos = [];
    for (let step = STEPS - 1; step >= 0; step--) {
      undos[step] = await undo(organiser, entries[step]);
      expect(await look(), `undoing step ${step} of seed ${SEED}`).toEqual(states[step]);
    }
    for (const entry of undos) await undo(organiser, entry);
    expect(await look()).toEqual(states.at(-1));
  }, 600_000);
});
