// `bun run crash` makes it 100 kills.
import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import { form, PNG, pluck } from "../support/client.ts";
import { frab } from "../support/frab.ts";
import { PASSWORD, scratch } from "../support/processes.ts";
import { eventually, start } from "../support/suite.ts";

const KILLS = Number(process.env.HALLWAY_KILLS ?? 5);
const BATCH = 40;
const photoOf = (name) => new Blob([PNG, name.repeat(3000)]);
const kindsOf = (names) => new Set(names.map((name) => name.split("-")[0])).size;

/** Each kind of write, under a name that says what it must have left. */
const WRITES = {
  talk: (admin, name) =>
    admin.post("/v2/talk", { title: name, speakers: [{ name: `${name} a` }, { name: `${name} b` }] }),
  photo: (admin, name) => admin.post("/v2/speaker", form({ name, photo: new File([photoOf(name)], name) })),
  swap: (admin, name) => admin.put(`/speaker/1/photo?filename=${name}`, photoOf(name)),
  import: (admin, name) =>
    admin.post(
      `/import?source=${name}`,
      frab(
        Array.from({ length: BATCH }, (_, id) => ({ id, title: name, people: [[id + 1, `${name} ${id}`]] })),
      ),
    ),
};

async function expectSound({ folder, guest }, acknowledged, since) {
  using database = new Database(`${folder}/hallway.db`, { readonly: true });
  const all = (query) => database.query(query).all();
  expect([all("pragma integrity_check"), all("pragma foreign_key_check")]).toEqual([
    [{ integrity_check: "ok" }],
    [],
  ]);
  const talks = all(
    "select title, count(distinct id) as talks, count(speaker_id) as links from talks left join talks_speakers on talk_id = id group by title",
  );
  expect(
    talks.filter(({ title, talks, links }) =>
      title.startsWith("talk") ? talks !== 1 || links !== 2 : talks !== BATCH || links !== BATCH,
    ),
  ).toEqual([]);
  const alone = all(
    "select id, name, photo ->> 'name' as file from speakers where id not in (select speaker_id from talks_speakers)",
  );
  expect(alone.filter(({ id, name, file }) => id > 1 && file !== name)).toEqual([]);
  const present = new Set([...pluck(talks, "title"), ...pluck(alone, "name")]);
  expect(acknowledged.filter((name) => !name.startsWith("swap") && !present.has(name))).toEqual([]);
  const serial = (name = "-0") => Number(name?.split("-")[1] ?? 0);
  expect(serial(alone[0].file)).toBeGreaterThanOrEqual(
    serial(acknowledged.findLast((name) => name.startsWith("swap"))),
  );
  for (const { id, file } of alone.filter(
    (each) => each.file && (each.id === 1 || serial(each.file) > since),
  )) {
    expect(Bun.hash((await guest.get(`/speaker/${id}/photo`)).bytes)).toBe(
      Bun.hash(await photoOf(file).bytes()),
    );
  }
}

test(
  `kill -9 under load, ${KILLS} times, loses no acknowledged write and leaves nothing half done`,
  async () => {
    const folder = scratch();
    const acknowledged = [];
    let server = await start("bun", { folder });
    const { headers } = await server.guest.logIn("admin", PASSWORD);
    await server.guest.with(headers).create("/v2/speaker", { name: "Whose photo is swapped" });
    let serial = 0;
    for (let kill = 0; kill < KILLS; kill++) {
      const [admin, since] = [server.guest.with(headers), serial];
      const writers = ["talk", "talk", "talk", "photo", "photo", "swap", "import"].map(async (kind) => {
        for (let round = 0; round < 5000; round++) {
          const name = `${kind}-${++serial}`;
          const reply = await WRITES[kind](admin, name).catch(() => undefined);
          if (!reply) return;
          expect(reply.status, reply.text).toBeLessThan(300);
          acknowledged.push(name);
        }
      });
      // However slow the machine, every kind of write is under way by the first kill.
      if (kill === 0) await eventually(() => expect(kindsOf(acknowledged)).toBe(4));
      await Bun.sleep(100 + ((kill * 7919) % 500));
      await server.stop("SIGKILL");
      await Promise.all(writers);
      server = await start("bun", { folder });
      await expectSound(server, acknowledged, kill === KILLS - 1 ? 0 : since);
    }
    await server.stop();
    console.log(`${acknowledged.length} acknowledged writes survived ${KILLS} kills`);
  },
  60_000 + KILLS * 10_000,
);
