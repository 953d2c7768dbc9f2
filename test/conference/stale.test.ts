// Two processes share one database, and only one has a cache. Whoever writes, they must answer alike.
import { expect, test } from "bun:test";
import { storesOf } from "../support/checkpoint.ts";
import { expectStatus, form, PDF, PNG } from "../support/client.ts";
import { frab } from "../support/frab.ts";
import { PASSWORD } from "../support/processes.ts";
import { seeded } from "../support/random.ts";
import { RUNTIMES, start } from "../support/suite.ts";

const ROUNDS = Number(process.env.HALLWAY_ROUNDS ?? 1);
const ROOT = "https://conference.example";
const DAY = "2027-05-14";
const IDS = [1, 2, 3];
const HEADERS = ["content-type", "content-language", "etag", "link"];

/** Replies that outlive most changes. They are compared after every write. */
const NARROW = IDS.flatMap((id) => [`/talk/${id}`, `/schedule/talk/${id}`, `/speaker/${id}`]);

const OTHERS = [
  ...["xml", "json", "ics", "csv"].flatMap((type) => [`/schedule.${type}`, `/schedule.${type}?lang=de`]),
  ...["/schedule", "/schedule?lang=de", "/schedule?room=1", "/schedule?q=text", "/schedule/speakers"],
  ...[
    "/schedule/releases",
    "/schedule/screens",
    "/schedule/style.css",
    "/conference",
    "/release",
    "/changes",
  ],
  ...["/talk?zoom=speakers,room", "/talk?q=text", "/talk?speakers.name[like]=%1%", "/talk?sort=room.name"],
  ...["/talk?id[in]=1,2&zoom=speakers", "/talk?room=1", "/talk?after=1", "/speaker", "/speaker?zoom=talks"],
  ...["/room", "/v2/talk?fields=title", `/now?at=${DAY}T10:10`, `/now?at=${DAY}T09:00&lang=de`, "/note"],
  ...IDS.flatMap((id) => [
    ...[`/v2/talk/${id}?lang=de&zoom=attachments`, `/talk/${id}/speakers`, `/talk/${id}/attachments`],
    ...[`/talk/${id}/attachments/${id}`, `/room/${id}?zoom=talks`, `/schedule.ics?id=${id}`],
    ...[`/schedule/talk/${id}?lang=de`, `/schedule/speaker/${id}`, `/schedule/screen/${id}`],
  ]),
];

/** Every kind of write, by name. Some are refused, as they are when real people make them. */
function writes({ below, pick }, sql, fields) {
  const id = () => pick(IDS);
  const text = () => `Text ${below(1000)}`;
  const slot = () => ({
    day: DAY,
    start_time: pick(["09:30", "10:00", "11:00"]),
    end_time: "12:00",
    room: id(),
  });
  const status = () => pick(["draft", "confirmed", "confirmed"]);
  const stamps = "'2027-01-01T00:00:00.000Z', '2027-01-01T00:00:00.000Z'";
  const replace = (table, column, key, more = "status") =>
    `insert or replace into ${table} (id, guid, ${column}, ${more}, created_at, updated_at)
      values (${key}, '${table} ${key}', '${text()}', ${more === "status" ? `'${status()}'` : 9}, ${stamps})`;
  const upload = (admin, talk) =>
    admin.post(`/talk/${talk}/attachments`, form({ title: text(), file: new Blob([PDF]) }));
  const undo = (admin, { headers }) => {
    const entry = /<([^>]*)>; rel="history"/.exec(headers.get("link"))?.[1];
    return entry && admin.post(`${entry.replace(ROOT, "")}/undo`);
  };
  // A write that is a list is compared after each of its parts.
  const undone = (write) => {
    let reply;
    return [async (admin) => (reply = await write(admin)), (admin) => undo(admin, reply)];
  };
  const onOne = (make) => make(id());
  let backup;
  return {
    title: (admin) => admin.patch(`/talk/${id()}`, { title: text() }),
    put: (admin) => admin.put(`/v2/talk/${id()}`, { title: text(), ...slot(), speakers: [id()] }),
    list: (admin) =>
      admin.patch(
        "/v2/talk",
        IDS.slice(1).map((id) => ({ id, ...slot() })),
      ),
    create: (admin) =>
      admin.post("/v2/talk", { title: text(), ...slot(), speakers: [id(), { name: text() }] }),
    link: (admin) => admin.put(`/talk/${id()}/speakers/${id()}`),
    unlink: (admin) => admin.delete(`/talk/${id()}/speakers/${id()}`),
    speaker: (admin) => admin.patch(`/speaker/${id()}`, { name: text() }),
    photo: (admin) => admin.put(`/speaker/${id()}/photo`, PNG, { "content-type": "image/png" }),
    room: (admin) => admin.patch(`/room/${id()}`, { name: text(), position: below(3) }),
    conference: (admin) => admin.patch("/conference", { title: text(), ratings_open: below(2) === 0 }),
    zone: (admin) => admin.patch("/conference", { timezone: pick(["Europe/London", "Asia/Tokyo"]) }),
    attach: (admin) => upload(admin, id()),
    ...Object.fromEntries(
      Object.entries({ talk: "title", speaker: "bio", room: "name" }).map(([name, field]) => [
        `translate a ${name}`,
        (admin) => admin.patch(`/v2/${name}/${id()}`, { translations: { de: { [field]: text() } } }),
      ]),
    ),
    "hide a speaker": onOne((key) =>
      ["draft", "confirmed"].map((status) => (admin) => admin.patch(`/speaker/${key}`, { status })),
    ),
    "attach to a draft": onOne((key) => [
      (admin) => admin.patch(`/talk/${key}`, { status: "draft" }).then(() => upload(admin, key)),
      (admin) => admin.patch(`/talk/${key}`, { status: pick(["confirmed", "cancelled"]) }),
      () => sql(`delete from attachments where id = (select max(id) from attachments)`),
    ]),
    "delete a talk": undone((admin) => admin.delete(`/talk/${id()}`)),
    "delete a speaker": undone((admin) => admin.delete(`/speaker/${id()}`)),
    import: (admin) => {
      const events = IDS.map((id) => ({
        id,
        title: text(),
        room: `Room ${pick(IDS)}`,
        people: [[pick(IDS), text()]],
      }));
      return admin.post("/import?source=first", frab(events));
    },
    release: async (admin) => {
      await admin.patch(`/v2/talk/${id()}`, { planned: slot() });
      return admin.post("/v2/release", { name: text() });
    },
    builder: async (admin) => {
      fields.push({ name: `field_${fields.length}`, type: "text" });
      const note = { name: "note", fields, access: { read: "anyone", create: "organiser" } };
      expectStatus(await admin.put("/api-tools/definition", { services: [note] }), 200);
      return admin.post("/note", {});
    },
    restore: [
      async (admin) => {
        backup = await admin.read("/backup");
        return admin.patch(`/talk/${id()}`, { title: text() });
      },
      (admin) => admin.put("/backup?force=true", backup),
    ],
    "SQL update": () =>
      sql(
        `update ${pick(["talks set title", "speakers set name", "rooms set name"])} = '${text()}' where id = ${id()}`,
      ),
    "SQL order": () =>
      sql(`update talks_speakers set position = -position - speaker_id where talk_id = ${id()}`),
    "SQL replace": () => sql(replace("talks", "title", id())),
    "SQL attachment": () => sql(`update attachments set talk_id = ${id()}`),
    // Foreign keys are off, as they are in the sqlite3 shell, so links are left pointing at nothing.
    "SQL speaker": onOne((key) => [
      () =>
        sql(
          ...IDS.map((talk) => `insert or ignore into talks_speakers values (${talk}, ${key}, 9)`),
          `delete from speakers where id = ${key}`,
        ),
      () => sql(replace("speakers", "name", key).replace("'draft'", "'confirmed'")),
    ]),
    "SQL room": onOne((key) => [
      () => sql(`delete from rooms where id = ${key}`),
      () => sql(replace("rooms", "name", key, "capacity")),
    ]),
    "SQL publish": () =>
      sql(
        ...IDS.flatMap((key) => [replace("talks", "title", key), replace("speakers", "name", key)]).map(
          (text) => text.replace("or replace", "or ignore"),
        ),
        ...["talks", "speakers"].map((table) => `update ${table} set status = 'confirmed'`),
      ),
  };
}

async function look({ guest }, path, headers = {}) {
  const { status, text, headers: given } = await guest.get(path, headers);
  return { status, text, headers: HEADERS.map((name) => given.get(name)) };
}

for (const target of RUNTIMES)
  test(
    `a cached server answers as an uncached one does, after any write [${target}]`,
    async () => {
      const random = seeded();
      const env = { HALLWAY_PUBLIC_URL: ROOT, HALLWAY_RATE_LIMIT: "off" };
      const cached = await start(target, { env, fromSource: true });
      const servers = [cached];
      try {
        let { headers } = await cached.guest.logIn("admin", PASSWORD);
        const plain = await start(target, {
          env: { ...env, HALLWAY_CACHE: "off" },
          folder: cached.folder,
          fromSource: true,
        });
        servers.push(plain);
        const events = IDS.map((id) => ({
          id,
          title: "Text",
          room: `Room ${id}`,
          people: [
            [id, `Name ${id}`],
            [(id % 3) + 1, `Name ${(id % 3) + 1}`],
          ],
        }));
        expectStatus(await cached.guest.with(headers).post("/import?source=first", frab(events)), 200);
        const [store] = storesOf(cached);

        async function compare(paths, after) {
          for (const path of paths) {
            const sent = { "accept-language": random.pick(["en", "en", "en", "de"]) };
            // The cached server is also given a parameter that it should neither heed nor show to others.
            const isIgnored = /^\/(schedule|now|talk\/\d$)/.test(path) && random.below(3) === 0;
            const noise = isIgnored ? `${path.includes("?") ? "&" : "?"}fbclid=${random.below(1000)}` : "";
            const [got, wanted] = await Promise.all([
              look(cached, path + noise, sent),
              look(plain, path, sent),
            ]);
            expect(got, `${path + noise} after "${after}", with seed ${random.seed}`).toEqual(wanted);
            expect(wanted.status, wanted.text).toBeLessThan(500);
          }
        }

        const [refused, fields] = [[], []];
        await compare([...NARROW, ...OTHERS], "the start");
        for (let round = 0; round < ROUNDS; round++) {
          const kinds = Object.entries(writes(random, (...statements) => store.run(statements), fields));
          for (const [name, parts] of random.shuffled(kinds)) {
            for (const write of [parts].flat()) {
              // These renders are under way while the write commits.
              const racing = [1, 2].map(() => look(cached, random.pick(OTHERS)));
              const reply = await write(random.pick(servers).guest.with(headers));
              await Promise.all(racing);
              if (reply?.status >= 400) refused.push(`${name}: ${reply.text}`);
              if (name === "restore") ({ headers } = await plain.guest.logIn("admin", PASSWORD));
              await compare(
                [...NARROW, ...random.shuffled(OTHERS).slice(0, target === "bun" ? 10 : 2)],
                name,
              );
            }
          }
          await compare(OTHERS, "a round");
        }
        expect(refused.length, refused.join("\n")).toBeLessThan(15 * ROUNDS);
      } finally {
        await Promise.all(servers.map((server) => server.stop()));
      }
    },
    120_000 * ROUNDS,
  );
