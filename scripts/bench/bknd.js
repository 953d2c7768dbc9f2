// The peer, as a library, with no auth. It runs beside its own install, which is why it is not TypeScript.
import { Database } from "bun:sqlite";
import { em, entity, text } from "bknd";
import { bunSqlite, createApp } from "bknd/adapter/bun";

const database = new Database(process.env.DATABASE);
database.run("pragma journal_mode = wal");
const schema = em(
  {
    talks: entity("talks", {
      title: text().required(),
      abstract: text(),
      day: text(),
      start_time: text(),
      end_time: text(),
    }),
    speakers: entity("speakers", { name: text().required(), title: text(), company: text() }),
  },
  ({ relation }, { talks, speakers }) => relation(talks).manyToMany(speakers),
);
const app = await createApp({
  connection: bunSqlite({ database }),
  config: { data: schema.toJSON() },
  adminOptions: false,
});

if (process.env.SEED) {
  await app.em.schema().sync({ force: true });
  const { talks, speakers } = await Bun.file(process.env.SEED).json();
  database.transaction(() => {
    for (const each of speakers)
      database.run("insert into speakers (name, title, company) values (?, ?, ?)", Object.values(each));
    for (const [index, { speakers: ids, ...talk }] of talks.entries()) {
      database.run(
        "insert into talks (title, abstract, day, start_time, end_time) values (?, ?, ?, ?, ?)",
        Object.values(talk),
      );
      for (const id of ids)
        database.run("insert into talks_speakers (talks_id, speakers_id) values (?, ?)", [index + 1, id]);
    }
  })();
  database.run("create index by_talk on talks_speakers (talks_id, speakers_id)");
}
Bun.serve({ hostname: "127.0.0.1", fetch: app.fetch });
