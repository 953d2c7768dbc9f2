// The peer on PostgreSQL, as a library, with no auth. The tables are there already, under the names that it expects.
import { em, entity, number, postgresJs, text } from "bknd";
import { createApp } from "bknd/adapter/bun";
import postgres from "postgres";

const schema = em(
  {
    tracks: entity("tracks", {
      name: text().required(),
      media_type_id: number(),
      genre_id: number(),
      composer: text(),
      milliseconds: number(),
      bytes: number(),
      unit_price: text(),
    }),
    album: entity("album", { title: text().required(), artist_id: number() }),
  },
  ({ relation }, { tracks, album }) => relation(tracks).manyToOne(album),
);
const app = await createApp({
  connection: postgresJs({ postgres: postgres(process.env.DATABASE, { max: 10, onnotice() {} }) }),
  config: { data: schema.toJSON() },
  adminOptions: false,
});
Bun.serve({ hostname: "127.0.0.1", fetch: app.fetch });
