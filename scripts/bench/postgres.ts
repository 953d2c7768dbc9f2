// The part `postgres`: `serve --connect` against bknd and a hand-written handler, on one server of its own.
import { Database } from "bun:sqlite";
import assert from "node:assert/strict";
import { SQL } from "bun";
import { median, rates } from "./load.ts";
import { json, report } from "./report.ts";
import { EXECUTABLE, installBknd, launch, RUN, type Server } from "./servers.ts";

/** What the benchmark uses of the tests' own servers. Tests are not type-checked, so the path is not a literal. */
interface TestServer {
  database(setup: string): Promise<{ url: string }>;
}
interface TestServers {
  NEEDS_POSTGRES: string;
  startServer(kind: "postgres"): Promise<TestServer>;
  stopServers(): Promise<void>;
}
const TEST_SERVERS = `${import.meta.dir}/../../test/support/servers.ts`;

interface Track {
  id: number;
  name: string;
  album?: { title: string };
  _embedded?: { album: { title: string } };
}

/** Two of Chinook's tables. bknd needs each key to be called `id`, and a relation to have its table's name. */
const SCHEMA = `
  create table album (id integer primary key, title varchar(160) not null, artist_id integer not null);
  create table tracks (
    id integer primary key, name varchar(200) not null, album_id integer references album,
    media_type_id integer not null, genre_id integer, composer varchar(220), milliseconds integer not null,
    bytes integer, unit_price numeric(10, 2) not null
  );
  create index on tracks (album_id);`;

const COPIES = {
  album: "select AlbumId as id, Title as title, ArtistId as artist_id from Album",
  tracks: `select TrackId as id, Name as name, AlbumId as album_id, MediaTypeId as media_type_id, GenreId as genre_id,
    Composer as composer, Milliseconds as milliseconds, Bytes as bytes, UnitPrice as unit_price from Track`,
};

const PAGE = "/tracks?zoom=album";
const BKND_PAGE = "/api/data/entity/tracks?limit=25&with=album";

const serve = (url: string): Promise<Server> =>
  launch(
    [EXECUTABLE, "serve", "--public-read", "--tables", "tracks,album"],
    { HALLWAY_CONNECT: url, HALLWAY_DATA: `${RUN}/connected-${crypto.randomUUID()}` },
    PAGE,
  );

/** Copies Chinook to a new database, and repeats its tracks until there are `size` of them. */
async function copyChinook(cluster: TestServer, chinook: Database, size = 0): Promise<string> {
  const { url } = await cluster.database(SCHEMA);
  await using sql = new SQL(url, { max: 1 });
  for (const [table, query] of Object.entries(COPIES))
    await sql`insert into ${sql(table)} ${sql(chinook.query(query).all() as Record<string, unknown>[])}`;
  await sql.unsafe(`insert into tracks
    select number, name, album_id, media_type_id, genre_id, composer, milliseconds, bytes, unit_price
    from generate_series((select count(*) + 1 from tracks), ${size}) as number
    join tracks on id = 1 + (number - 1) % (select count(*) from tracks) order by number`);
  await sql`vacuum analyze`;
  return url;
}

/** Checks that these are the 25 tracks after the id `after`, each with its album. */
function checkTracks(chinook: Database, tracks: Track[], after: number): void {
  const original = chinook.query(`select Name, Title from Track join Album using (AlbumId)
    where TrackId = 1 + ? % (select count(*) from Track)`);
  assert.deepEqual(
    tracks.map(({ id, name, album, _embedded }) => [id, name, (_embedded?.album ?? album)?.title]),
    Array.from({ length: 25 }, (_, index) => [after + index + 1, ...original.values(after + index).flat()]),
  );
}

async function againstPeers(cluster: TestServer, chinook: Database): Promise<void> {
  const env = { DATABASE: await copyChinook(cluster, chinook) };
  await installBknd("bknd-postgres.js");
  const hallway = await serve(env.DATABASE);
  const bknd = await launch([process.execPath, "bknd-postgres.js"], env, BKND_PAGE);
  const byHand = await launch([process.execPath, `${import.meta.dir}/by-hand.ts`], env, "/");
  checkTracks(chinook, (await json(hallway.url + PAGE))._embedded.tracks, 0);
  for (const url of [bknd.url + BKND_PAGE, byHand.url]) checkTracks(chinook, (await json(url)).data, 0);

  const [ours = 0, peer = 0, written = 0] = await rates(
    { url: hallway.url + PAGE },
    { url: bknd.url + BKND_PAGE },
    { url: byHand.url },
  );
  report("PostgreSQL: a page of 25 tracks with albums", [ours, peer], "/s", "bknd", 2);
  report("The same", [ours, written], "/s", "by hand", 0.7);
  await Promise.all([hallway, bknd, byHand].map((server) => server.stop()));
}

async function atScale(cluster: TestServer, chinook: Database): Promise<void> {
  const started: Server[] = [];
  const cursorPages: { url: string }[] = [];
  for (const size of [1_000_000, 100_000]) {
    const server = await serve(await copyChinook(cluster, chinook, size));
    const url = `${server.url}${PAGE}&after=${size * 0.9}`;
    checkTracks(chinook, (await json(url))._embedded.tracks, size * 0.9);
    started.push(server);
    cursorPages.push({ url });
  }
  const times = (await rates(...cursorPages)).map((rate) => 1e6 / rate);
  report("PostgreSQL: a cursor page at a million tracks", times, "µs", "at 100,000", 2, true);

  for (const page of [1, 36_000]) {
    const latencies: number[] = [];
    for (let run = 0; run < 5; run++) {
      const start = performance.now();
      const { _embedded } = await json(`${started[0]?.url}${PAGE}&page=${page}`);
      latencies.push(performance.now() - start);
      checkTracks(chinook, _embedded.tracks, (page - 1) * 25);
    }
    const what = `PostgreSQL: numbered page ${page.toLocaleString("en")} of a million tracks`;
    report(what, [median(latencies), 1000], "ms", "the limit", 1, true);
  }
  await Promise.all(started.map((server) => server.stop()));
}

export async function postgres(): Promise<void> {
  const servers: TestServers = await import(TEST_SERVERS);
  const samples = process.env.HALLWAY_SAMPLES;
  if (!samples) return console.log("| PostgreSQL | skipped: HALLWAY_SAMPLES is not set | | | |");
  if (servers.NEEDS_POSTGRES) return console.log("| PostgreSQL | skipped: it is not installed | | | |");
  using chinook = new Database(`${samples}/databases/chinook.sqlite`, { readonly: true });
  try {
    const cluster = await servers.startServer("postgres");
    await againstPeers(cluster, chinook);
    await atScale(cluster, chinook);
  } finally {
    await servers.stopServers();
  }
}
