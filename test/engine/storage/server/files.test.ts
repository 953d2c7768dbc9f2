import { expect, test } from "bun:test";
import * as v from "valibot";
import { hasMany, resource } from "../../../../src/index.ts";
import { OPEN, onServers, serve } from "./harness.ts";

const setup = ({ ID, DOCUMENT }) => `
  create table folders (id ${ID});
  create table sheets (id ${ID}, folder int, locked int not null default 0, scan ${DOCUMENT},
    foreign key (folder) references folders (id) on delete cascade, check (locked = 0 or scan is null));`;

onServers("files of a server's records", setup, (kit) => {
  const { table, id, int, json } = kit;
  const folders = table("folders", { id: id() });
  const sheets = table("sheets", { id: id(), folder: int(), locked: int(), scan: json() });

  async function office() {
    const stored = new Map();
    const files = {
      put: async (key, body) => void stored.set(key, await new Response(body).text()),
      get: async (key) => (stored.has(key) ? new Blob([stored.get(key)]) : undefined),
      delete: async (keys) => void keys.map((key) => stored.delete(key)),
    };
    const { database } = kit;
    const common = { database, access: OPEN, input: v.object({}) };
    const scan = { types: ["application/pdf"], maxBytes: 1000 };
    const app = serve(
      [
        resource({
          ...common,
          name: "folder",
          table: folders,
          relations: { sheets: hasMany("sheet", sheets.folder) },
        }),
        resource({ ...common, name: "sheet", table: sheets, files: { scan } }),
      ],
      { files },
    );
    const { body } = await app.send("POST", "/folder", { sheets: [{}, {}] });
    const [sheet, other] = body._embedded.sheets.map(({ id }) => id);
    const upload = (text, to = sheet) =>
      app.send("PUT", `/sheet/${to}/scan`, `%PDF-${text}`, { "content-type": "application/pdf" });
    const kept = () => [...stored.values()].map((text) => text.slice(5)).sort();
    const inTrash = (sql) => app.own.write([{ sql, params: [] }]);
    const trash = async () => (await inTrash("select key from hallway_trash"))[0];
    return { ...app, folder: body.id, sheet, other, upload, kept, trash, inTrash, database };
  }

  test("a file is kept until it is replaced, or its record is deleted", async () => {
    const { send, sheet, upload, kept, trash } = await office();
    await upload("one");
    await upload("two");
    expect((await send("GET", `/sheet/${sheet}/scan`)).body).toBe("%PDF-two");
    expect([kept(), await trash()]).toEqual([["two"], []]);
    await send("DELETE", `/sheet/${sheet}`);
    expect([kept(), await trash()]).toEqual([[], []]);
  });

  test("a cascade takes its records' files with it", async () => {
    const { send, folder, other, upload, kept } = await office();
    await upload("one");
    await upload("two", other);
    expect(kept()).toEqual(["one", "two"]);
    expect((await send("DELETE", `/folder/${folder}`)).status).toBe(204);
    expect(kept()).toEqual([]);
  });

  test("a refused upload leaves no file", async () => {
    const { sheet, upload, kept } = await office();
    await kit.sql(`update sheets set locked = 1 where id = ${sheet}`);
    expect((await upload("one")).status).toBe(422);
    expect(kept()).toEqual([]);
  });

  test("racing uploads leave the one file that the record has", async () => {
    const { send, sheet, upload, kept, trash } = await office();
    await Promise.all(["a", "b", "c", "d"].map((text) => upload(text)));
    expect(kept()).toEqual([(await send("GET", `/sheet/${sheet}/scan`)).body.slice(5)]);
    expect(await trash()).toEqual([]);
  });

  test("when a commit's reply is lost, a later write finds out which file to keep", async () => {
    const { other, upload, kept, trash, inTrash, database } = await office();
    await upload("old");
    const { transaction } = database;
    database.transaction = async (work) => {
      database.transaction = transaction;
      await database.transaction(work);
      throw new Error("The connection was lost");
    };
    expect((await upload("new")).status).toBe(500);
    expect(kept()).toEqual(["new", "old"]);
    await inTrash("update hallway_trash set due = '~sheets 2020-01-01T00:00:00.000Z'");
    await upload("later", other);
    expect([kept(), await trash()]).toEqual([["later", "new"], []]);
  });
});
