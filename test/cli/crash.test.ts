// `bun run crash` makes it 100 kills.
import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import { Webhook } from "standardwebhooks";
import { form, itemsOf, PNG, pluck } from "../support/client.ts";
import { frab } from "../support/frab.ts";
import { PASSWORD, scratch } from "../support/processes.ts";
import { receiver } from "../support/receiver.ts";
import { eventually, start } from "../support/suite.ts";

const KILLS = Number(process.env.HALLWAY_KILLS ?? 3);
const BATCH = 40;
const env = { HALLWAY_PRIVATE_URLS: "on" };
const kindOf = (name) => name.split("-")[0];
const photoOf = (name) => new Blob([PNG, name.repeat(3000)]);
const kindsOf = (names) => new Set(names.map(kindOf)).size;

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

const write = (admin, name) => WRITES[kindOf(name)](admin.with({ "idempotency-key": name }), name);

/** Sends again a request that got `first` as its reply, or none, and tells whether it had been written. */
async function retry(admin, name, first) {
  const reply = await write(admin, name);
  expect(reply.status, reply.text).toBeLessThan(300);
  // A second import would leave the same rows, but would report them as unchanged.
  if (kindOf(name) === "import") expect(reply.body.talks.created).toBe(BATCH);
  const wasWritten = reply.headers.has("idempotent-replayed");
  if (first) expect([wasWritten, reply.status, reply.text]).toEqual([true, first.status, first.text]);
  return wasWritten;
}

/** A receiver that forgets the message which it was reading when the server died, so that it must come again. */
async function subscribe(hook, admin) {
  const verifier = new Webhook((await admin.create("/webhook", { url: hook.url })).secret);
  const subscriber = { heard: new Map(), kills: 0, cutOff: 0 };
  hook.answer = async ({ text, headers }) => {
    const { kills } = subscriber;
    await Bun.sleep(50);
    if (kills !== subscriber.kills) {
      subscriber.cutOff++;
      return new Response(null, { status: 503 });
    }
    for (const { resource, id, at } of verifier.verify(text, headers).data.changes)
      subscriber.heard.set(`${resource} ${id}`, at);
    return new Response(null, { status: 204 });
  };
  return subscriber;
}

/** Every stored talk and speaker was delivered, and each record's last change was the last that was heard of it. */
async function expectDelivered({ folder, guest }, { heard }, start) {
  const listed = [];
  for (let next = start; ; ) {
    const page = await guest.read(next);
    if (itemsOf(page).length === 0) break;
    listed.push(...itemsOf(page));
    next = page._links.next.href;
  }
  const findUnheard = () => listed.filter(({ resource, id, at }) => heard.get(`${resource} ${id}`) !== at);
  // The lease of the last process that was killed has to end first.
  const deadline = Date.now() + 30_000 + KILLS * 1000;
  while (findUnheard().length > 0 && Date.now() < deadline) await Bun.sleep(200);
  expect(findUnheard().slice(0, 10)).toEqual([]);
  using database = new Database(`${folder}/hallway.db`, { readonly: true });
  const stored = database
    .query("select 'talk ' || id as name from talks union all select 'speaker ' || id from speakers")
    .all();
  expect(stored.filter(({ name }) => !heard.has(name)).slice(0, 10)).toEqual([]);
}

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
  expect(new Set(pluck(alone, "name")).size).toBe(alone.length);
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
  `kill -9 under load, ${KILLS} times: each acknowledged write is kept and delivered, and none is half done or done twice`,
  async () => {
    using hook = receiver();
    const folder = scratch();
    const acknowledged = [];
    let server = await start("bun", { folder, env });
    const { headers } = await server.guest.logIn("admin", PASSWORD);
    await server.guest.with(headers).create("/v2/speaker", { name: "Whose photo is swapped" });
    const cursor = (await server.guest.read("/changes"))._links.next.href.replace(server.url, "");
    const subscriber = await subscribe(hook, server.guest.with(headers));
    let [serial, unanswered] = [0, 0];
    for (let kill = 0; kill < KILLS; kill++) {
      const [admin, since] = [server.guest.with(headers), serial];
      const writers = ["talk", "talk", "talk", "photo", "photo", "swap", "import"].map(async (kind) => {
        let last;
        for (let round = 0; round < 5000; round++) {
          const name = `${kind}-${++serial}`;
          const reply = await write(admin, name).catch(() => undefined);
          if (!reply) return { killed: name, last };
          expect(reply.status, reply.text).toBeLessThan(300);
          acknowledged.push(name);
          last = { name, reply };
        }
        return { last };
      });
      // However slow the machine, every kind of write is under way by the first kill.
      if (kill === 0) await eventually(() => expect(kindsOf(acknowledged)).toBe(4));
      await Bun.sleep(100 + ((kill * 7919) % 500));
      subscriber.kills++;
      await server.stop("SIGKILL");
      const ended = await Promise.all(writers);
      server = await start("bun", { folder, env });
      // This comes first, since a retry would make up for a write that was lost.
      await expectSound(server, acknowledged, since);
      // A PUT takes no key.
      const keyed = ended.filter(({ killed, last }) => kindOf(killed ?? last.name) !== "swap");
      const retries = keyed.map(async ({ killed, last }) => {
        if (last) await retry(server.guest.with(headers), last.name, last.reply);
        if (!killed) return;
        if (await retry(server.guest.with(headers), killed)) unanswered++;
        acknowledged.push(killed);
      });
      await Promise.all(retries);
    }
    await expectSound(server, acknowledged, 0);
    await expectDelivered(server, subscriber, cursor);
    await server.stop();
    console.log(
      `${acknowledged.length} acknowledged writes survived ${KILLS} kills, and ${subscriber.heard.size} records were delivered.`,
      `The kills cut off ${subscriber.cutOff} deliveries, and the replies to ${unanswered} writes that had committed.`,
    );
  },
  90_000 + KILLS * 10_000,
);
