import { expect, test } from "bun:test";
import { eq, sql } from "drizzle-orm";
import { integer, sqliteTable } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import { guard, hasMany, manyToMany, Problem, resource } from "../../../../src/index.ts";
import { OPEN, onServers, serve } from "./harness.ts";

const setup = ({ ID, INSTANT, pick }) => `
  create table trips (id ${ID}, name varchar(40), booked int not null default 0,
    created_at ${INSTANT}(0) null, updated_at ${INSTANT}(0) null);
  create table seats (id ${ID}, trip int references trips (id), name varchar(40));
  create table stops (id varchar(36) primary key default ${pick("gen_random_uuid()", "(uuid())")}, name varchar(40));
  create table route (trip int, stop varchar(36), place int, primary key (trip, stop),
    foreign key (trip) references trips (id), foreign key (stop) references stops (id));
  create table visits (trip int, stop varchar(36), remark varchar(40), primary key (trip, stop),
    foreign key (trip) references trips (id));`;

onServers("writing to a server", setup, (kit) => {
  const { table, id, int, text, instant } = kit;
  const trips = table("trips", {
    id: id(),
    name: text(),
    booked: int(),
    created_at: instant(0),
    updated_at: instant(0),
  });
  const seats = table("seats", { id: id(), trip: int(), name: text() });
  const stops = table("stops", { id: text(36).primaryKey().default(sql`(null)`), name: text() });
  const route = table("route", { trip: int(), stop: text(36), place: int() });
  const visits = table("visits", { trip: int(), stop: text(36) });
  const named = v.object({ name: v.optional(v.string()) });

  function agency(seat = {}, trip = {}) {
    const common = { database: kit.database, input: named, access: OPEN };
    const relations = {
      seats: hasMany("seat", seats.trip),
      stops: manyToMany("stop", { from: route.trip, to: route.stop, position: route.place }),
      visited: manyToMany("stop", { from: visits.trip, to: visits.stop }),
    };
    const input = v.object({ ...named.entries, trip: v.optional(v.number()) });
    return serve([
      resource({ ...common, name: "trip", table: trips, relations, ...trip }),
      resource({ ...common, name: "seat", table: seats, input, ...seat }),
      resource({ ...common, name: "stop", table: stops }),
    ]);
  }
  const newTrip = async (body = {}) => (await agency().send("POST", "/trip", body)).body;
  const stopsOf = (trip) =>
    kit.sql(`select name from route join stops on id = stop where trip = ${trip} order by place`);

  test("nested records get the keys that the server picks, and a list keeps its order", async () => {
    const trip = await newTrip({ seats: [{ name: "1A" }], stops: [{ name: "Oslo" }, { name: "Bergen" }] });
    expect(await kit.sql(`select name from seats where trip = ${trip.id}`)).toBe("1A");
    expect(await stopsOf(trip.id)).toBe("Oslo\nBergen");
    const [oslo, bergen] = (
      await kit.sql(`select stop from route where trip = ${trip.id} order by place`)
    ).split("\n");
    await agency().send("PATCH", `/trip/${trip.id}`, { stops: [bergen, { name: "Voss" }, oslo] });
    expect(await stopsOf(trip.id)).toBe("Bergen\nVoss\nOslo");
    await agency().send("PATCH", `/trip/${trip.id}`, { stops: [oslo] });
    expect(await stopsOf(trip.id)).toBe("Oslo");
  });

  test("a deletion removes pure links, but none that hold data", async () => {
    const linked = await newTrip({ stops: [{ name: "Hamar" }] });
    const visited = await newTrip({ stops: [{ name: "Moss" }], visited: [{ name: "Rena" }] });
    expect((await agency().send("DELETE", `/trip/${linked.id}`)).status).toBe(204);
    expect((await agency().send("DELETE", `/trip/${visited.id}`)).status).toBe(409);
    expect([await stopsOf(linked.id), await stopsOf(visited.id)]).toEqual(["", "Moss"]);
  });

  test("stamps are in UTC, and one of whole seconds still lets only one empty write win", async () => {
    const { send } = agency();
    const trip = await newTrip();
    expect(Math.abs(Date.parse(trip.created_at) - Date.now())).toBeLessThan(60_000);
    const headers = { "if-match": (await send("GET", `/trip/${trip.id}`)).headers.get("etag") };
    const replies = await Promise.all([1, 2, 3, 4].map(() => send("PATCH", `/trip/${trip.id}`, {}, headers)));
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 412, 412, 412]);
  });

  test("the rule for creating is tested on the new row", async () => {
    const { send } = agency({ access: { ...OPEN, create: () => eq(seats.name, "aisle") } });
    expect((await send("POST", "/seat", { name: "aisle" })).status).toBe(201);
    expect((await send("POST", "/seat", { name: "cockpit" })).status).toBe(401);
    expect(await kit.sql("select count(*) from seats where name = 'cockpit'")).toBe("0");
  });

  test("a guard that counts rows holds among racing writers", async () => {
    const { id: trip } = await newTrip();
    const taken = sql`(select count(*) from ${seats} where ${seats.trip} = ${sql.placeholder("trip")})`;
    const { send } = agency({
      before: ({ also }) => also(guard(sql`${taken} <= 3`, { trip }, () => new Problem("conflict", "Full"))),
    });
    const replies = await Promise.all(Array.from({ length: 8 }, () => send("POST", "/seat", { trip })));
    expect(
      replies
        .map(({ body }) => body.detail ?? "ok")
        .sort()
        .join(),
    ).toBe("Full,Full,Full,Full,Full,ok,ok,ok");
    expect(await kit.sql(`select count(*) from seats where trip = ${trip}`)).toBe("3");
  }, 30_000);

  test("a hook's statements run in the transaction, and their deadlock is retried", async () => {
    const [first, second] = [(await newTrip()).id, (await newTrip()).id];
    const book = (trip) => sql`update ${trips} set booked = booked + 1 where id = ${trip}`;
    const pause = kit.pick(sql`select pg_sleep(0.2)::text`, sql`select cast(sleep(0.2) as char)`);
    let attempts = 0;
    const { send } = agency({
      before({ also, values }) {
        attempts++;
        const [a, b] = values.name === "up" ? [first, second] : [second, first];
        also(book(a), pause, book(b));
      },
    });
    const replies = await Promise.all(["up", "down"].map((name) => send("POST", "/seat", { name })));
    expect(replies.map(({ status }) => status)).toEqual([201, 201]);
    expect(attempts).toBeGreaterThan(2);
    expect(await kit.sql(`select booked from trips where id in (${first}, ${second})`)).toBe("2\n2");
  }, 30_000);

  test("a hook's statement on the app's own database is refused", async () => {
    const local = sqliteTable("trips", { id: integer() });
    const { send, logged } = agency({ before: ({ also }, { db }) => also(db.delete(local)) });
    expect((await send("POST", "/seat", { name: "stray" })).status).toBe(500);
    expect(Bun.inspect(logged)).toContain("a statement for SQLite");
    expect(await kit.sql("select count(*) from seats where name = 'stray'")).toBe("0");
  });

  test("a row that changes between the read and the write is read again", async () => {
    const trip = await newTrip({ name: "a" });
    const { send } = agency(undefined, {
      async before({ previous, values }) {
        if (previous.name === "a") await kit.sql(`update trips set name = 'b' where id = ${trip.id}`);
        values.name = `${previous.name}!`;
      },
    });
    expect((await send("PATCH", `/trip/${trip.id}`, { name: "x" })).body.name).toBe("b!");
  });
});
