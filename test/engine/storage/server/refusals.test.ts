import { expect, test } from "bun:test";
import * as v from "valibot";
import { hasMany, resource } from "../../../../src/index.ts";
import { faultyFields, OPEN, onServers, serve } from "./harness.ts";

const setup = ({ ID, INSTANT, pick }) => `
  create table makers (id ${ID}, name varchar(40));
  create table parts (
    id ${ID}, maker int, code varchar(5), bin int, stock int not null default 0, price decimal(6, 2),
    weight ${pick("real", "float")}, seen ${INSTANT}(0) null, short varchar(3), twice int generated always as (stock * 2) stored,
    constraint one_per_bin unique (code, bin), constraint in_stock check (stock >= 0),
    constraint made_by foreign key (maker) references makers (id));
  insert into makers (name) values ('Quill');
  insert into parts (maker, code, bin) values (1, 'a', 1), (1, 'keep', 2), (1, 'soft', 3);
  ${pick(
    `create function vet() returns trigger language plpgsql as $$ begin
       if tg_op = 'DELETE' then
         if old.code = 'soft' then update parts set stock = 99 where id = old.id; end if;
         return case when old.code in ('keep', 'soft') then null else old end;
       end if;
       if new.code = 'nope' then raise exception 'That code is retired'; end if;
       return case when new.code = 'skip' then null else new end;
     end $$;
     create trigger vet before insert or update or delete on parts for each row execute function vet();
     create unique index lower_name on makers (lower(name));
     alter table parts alter constraint made_by deferrable initially deferred;`,
    `create table tally (id ${ID}, total int) engine = MyISAM;
     delimiter //
     create trigger vet before insert on parts for each row
       if new.code = 'nope' then signal sqlstate '45000' set message_text = 'That code is retired'; end if //`,
  )}`;

onServers("what a server refuses", setup, (kit) => {
  const { table, id, int, text } = kit;
  const makers = table("makers", { id: id(), name: text() });
  const parts = table("parts", {
    id: id(),
    maker: int(),
    code: text(5),
    bin: int(),
    stock: int(),
    price: kit.decimal({ precision: 6, scale: 2 }),
    weight: kit.float(),
    seen: kit.instant(0),
    // These two differ from the table, so that only the server can refuse their values.
    short: text(40),
    twice: int(),
  });
  const anything = (...names) =>
    v.object(Object.fromEntries(names.map((name) => [name, v.optional(v.any())])));
  function shop(database = kit.database) {
    const input = anything("maker", "code", "bin", "stock", "price", "weight", "seen", "short", "twice");
    const relations = { parts: hasMany("part", parts.maker) };
    return serve([
      resource({ name: "part", table: parts, database, input, access: OPEN }),
      resource({ name: "maker", table: makers, database, input: anything("name"), relations, access: OPEN }),
    ]);
  }

  test.each([
    [{ code: "a", bin: 1 }, ["code", "bin"]],
    [{ stock: -1 }, ["stock"]],
    [{ stock: null }, ["stock"]],
    [{ stock: 2 ** 31 }, ["stock"]],
    [{ stock: 1.5 }, ["stock"]],
    [{ stock: "many" }, ["stock"]],
    [{ maker: 404 }, ["maker"]],
    [{ price: "1.005" }, ["price"]],
    [{ price: "10000" }, ["price"]],
    [{ code: "abcde " }, ["code"]],
    [{ seen: "2026-03-29T00:30:00.5Z" }, ["seen"]],
    [{ seen: "2026-02-30T00:30:00Z" }, ["seen"]],
    [{ short: "four" }, ["short"]],
    [{ twice: 3 }, ["twice"]],
  ])("%j is a 422 that names the field, and nothing is stored", async (body, fields) => {
    const before = await kit.sql("select * from parts order by id");
    const { send } = shop();
    expect(faultyFields(await send("PATCH", "/part/2", body))).toEqual([422, ...fields]);
    expect(faultyFields(await send("POST", "/part", body))).toEqual([422, ...fields]);
    expect(await kit.sql("select * from parts order by id")).toBe(before);
  });

  test("a fault in a list or a nested record has its place, and undoes the rest", async () => {
    const reply = await shop().send("POST", "/maker", { name: "Vane", parts: [{ stock: 1 }, { stock: -1 }] });
    expect(Object.keys(reply.body.validation_messages.parts[1])).toEqual(["stock"]);
    expect(await kit.sql("select count(*) from makers where name = 'Vane'")).toBe("0");
  });

  test("zeros past a column's scale are accepted, and a rounded float is a warning", async () => {
    const { status, body } = await shop().send("POST", "/part", { price: "1.2500", weight: 0.123456789012 });
    expect([status, body.price]).toEqual([201, "1.25"]);
    expect(JSON.stringify(body)).toContain("weight was rounded");
  });

  test("a record that others refer to is not deleted", async () => {
    const { status, body } = await shop().send("DELETE", "/maker/1");
    expect([status, body.detail]).toEqual([409, "This maker cannot be deleted while parts refer to it"]);
  });

  test("a trigger's message reaches the client", async () => {
    const { status, body } = await shop().send("POST", "/part", { code: "nope" });
    expect([status, body.detail]).toEqual([409, "That code is retired"]);
  });

  test("an account that may only read gets a 403", async () => {
    await kit.sql(
      kit.pick(
        "create role onlooker login password 'looking'; grant select on parts, makers to onlooker",
        `create user onlooker identified by 'looking'; grant select on ${kit.name}.* to onlooker`,
      ),
    );
    const database = kit.connect(kit.url.replace(/app:.*@/, "onlooker:looking@"));
    const { send } = shop(database);
    const replies = [await send("POST", "/part", {}), await send("PATCH", "/part/1", { bin: 9 })];
    await database.close();
    expect(replies.map(({ status }) => status)).toEqual([403, 403]);
  });

  if (kit.kind === "postgres") {
    test("a write that a trigger skips is a 409, and a row that it marks counts as deleted", async () => {
      const { send } = shop();
      expect((await send("POST", "/part", { code: "skip" })).status).toBe(409);
      expect((await send("PATCH", "/part/1", { code: "skip" })).status).toBe(409);
      expect((await send("DELETE", "/part/2")).status).toBe(409);
      expect((await send("DELETE", "/part/3")).status).toBe(204);
      expect(await kit.sql("select stock from parts where id = 3")).toBe("99");
    });

    test("a unique index on an expression names its column", async () => {
      expect(faultyFields(await shop().send("POST", "/maker", { name: "QUILL" }))).toEqual([422, "name"]);
    });

    test("a read-only server is a 403", async () => {
      const database = kit.connect(`${kit.url}?options=-c%20default_transaction_read_only%3Don`);
      const { status, body } = await shop(database).send("POST", "/part", {});
      await database.close();
      expect([status, body.detail]).toEqual([403, "The database is read-only"]);
    });
  } else {
    test("a table with no transactions takes one record at a time", async () => {
      const tally = table("tally", { id: id(), total: int() });
      const { send } = serve([
        resource({
          name: "tally",
          table: tally,
          database: kit.database,
          input: anything("total"),
          access: OPEN,
        }),
      ]);
      expect((await send("POST", "/tally", [{ total: 1 }, { total: 2 }])).body.detail).toContain("MyISAM");
      expect((await send("POST", "/tally", { total: 3 })).status).toBe(201);
      expect(JSON.stringify((await send("PATCH", "/tally/1", { total: 4 })).body)).toContain(
        "no transactions",
      );
      expect(await kit.sql("select total from tally")).toBe("4");
    });
  }
});
