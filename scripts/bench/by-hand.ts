// A page of tracks with their albums and a count, as one would write it by hand on Bun.SQL.
import { SQL } from "bun";

const sql = new SQL(process.env.DATABASE ?? "", { max: 10 });
const PAGE_SIZE = 25;

Bun.serve({
  hostname: "127.0.0.1",
  async fetch(request: Request): Promise<Response> {
    const page = Number(new URL(request.url).searchParams.get("page") ?? 1);
    const rows: Record<string, unknown>[] = await sql`
      select tracks.*, album.title, album.artist_id, (select count(*)::integer from tracks) as total
      from tracks left join album on album.id = tracks.album_id
      order by tracks.id limit ${PAGE_SIZE} offset ${(page - 1) * PAGE_SIZE}`;
    const data = rows.map(({ title, artist_id, total, ...track }) => ({
      ...track,
      album: track.album_id === null ? null : { id: track.album_id, title, artist_id },
    }));
    return Response.json({ data, total: rows[0]?.total ?? 0 });
  },
});
