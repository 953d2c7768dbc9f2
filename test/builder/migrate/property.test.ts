import { expect, test } from "bun:test";
import { onEachDatabase } from "../../support/databases.ts";
import { predict, show } from "./model.ts";
import { randomiser, toDocument } from "./random.ts";
import { Site } from "./site.ts";

const SEED = Number(process.env.HALLWAY_SEED ?? 1);
const STEPS = Number(process.env.HALLWAY_STEPS ?? 8);
/** A database starts afresh after this many steps, since every step adds records. */
const SEQUENCE = 8;

const isLinks = ({ type, list }) => type === "relation" && list;

class Run {
  services = [];
  records = new Map();
  lastIds = new Map();
  /** What a client that follows `/changes` holds. */
  mirror = new Map();
  cursor = "/changes";

  constructor(database, seed) {
    this.site = new Site(database);
    this.random = randomiser(seed);
  }

  async change() {
    const { site, random } = this;
    const next = random.change(this.services);
    const document = toDocument(next, this.services);
    const { records, lost } = predict(this.services, next, this.records);
    const refused = async (drop) =>
      [...new Set((await site.plan(document, drop)).losses.map(({ name }) => name))].sort();
    const context = JSON.stringify({ before: site.definition, after: document });
    expect(await refused([]), context).toEqual(lost);
    expect(await refused(lost.slice(1)), context).toEqual(lost.slice(0, 1));
    await site.commit(document, lost);
    expect(await site.plan(document)).toEqual({ changes: [], losses: [], statements: [] });
    site.definition = toDocument(next);
    Object.assign(this, { services: next, records, context });
  }

  async create({ uid, name, fields }) {
    const { site, random } = this;
    const record = {};
    for (const field of fields) {
      const ids = [...(this.records.get(field.target)?.keys() ?? [])];
      if (field.required || random.chance(0.8)) record[field.uid] = random.value(field, ids);
    }
    const [files, others] = [true, false].map((isFile) =>
      fields.filter(({ type }) => (type === "file") === isFile),
    );
    const body = Object.fromEntries(others.map((field) => [field.name, show(field, record[field.uid])]));
    const reply = await site.send("POST", `/${name}`, body);
    if (reply.status !== 201) {
      const mayRefuse = fields.some(({ unique, required, target }) => unique || (required && target));
      return expect(mayRefuse && [409, 422].includes(reply.status), reply.text).toBe(true);
    }
    const { id } = reply.body;
    expect(id).toBe((this.lastIds.get(uid) ?? 0) + 1);
    this.lastIds.set(uid, id);
    // Deleting the newest record shows whether the sequence of ids survives the next change.
    if (random.chance(0.2)) return site.must("DELETE", `/${name}/${id}`);
    for (const field of files)
      if (record[field.uid]) await site.must("PUT", `/${name}/${id}/${field.name}`, record[field.uid]);
    for (const field of others) record[field.uid] ??= field.default;
    this.records.get(uid).set(id, record);
  }

  async read(path, field, record) {
    if (isLinks(field)) {
      const ids = (await this.site.list(`${path}/${field.name}`)).map(({ id }) => id);
      return ids.length > 0 ? ids : undefined;
    }
    if (field.type === "file" && record[field.name]) return this.site.must("GET", `${path}/${field.name}`);
    return record[field.name] ?? undefined;
  }

  async compare() {
    const { site, context } = this;
    let files = 0;
    for (const { uid, name, fields } of this.services) {
      const expected = this.records.get(uid);
      const found = await site.list(`/${name}?page_size=100`);
      expect(
        found.map(({ id }) => id),
        context,
      ).toEqual([...expected.keys()]);
      for (const record of found) {
        const path = `/${name}/${record.id}`;
        for (const field of fields) {
          const value = show(field, expected.get(record.id)[field.uid]);
          expect(await this.read(path, field, record), `${path} ${field.name} ${context}`).toEqual(value);
          if (field.type === "file" && value) files++;
        }
      }
      const searched = fields.filter(({ search }) => search);
      if (searched.length === 0) continue;
      const matches = [...expected].filter(([, record]) =>
        searched.some((field) => /gold/.test(record[field.uid])),
      );
      const ids = (await site.list(`/${name}?q=gold&sort=id&page_size=100`)).map(({ id }) => id);
      expect(ids, context).toEqual(matches.map(([id]) => id));
    }
    expect(site.stored.size, context).toBe(files);
    await this.follow();
  }

  async follow() {
    const served = new Map();
    for (const { name } of this.services)
      for (const record of await this.site.list(`/${name}?page_size=100`))
        served.set(`/${name}/${record.id}`, record);
    for (let more = true; more; ) {
      const page = await this.site.must("GET", this.cursor);
      for (const { resource, id, change } of page._embedded.changes) {
        const path = `/${resource}/${id}`;
        if (change === "gone") this.mirror.delete(path);
        else this.mirror.set(path, served.get(path));
      }
      [this.cursor, more] = [page._links.next.href, page.more];
    }
    expect(Object.fromEntries(this.mirror), this.context).toEqual(Object.fromEntries(served));
  }
}

onEachDatabase("random changes to filled tables", ({ database, query }) => {
  for (let seed = SEED; seed < SEED + STEPS / SEQUENCE; seed++) {
    test(`lose nothing that drop does not name (seed ${seed})`, async () => {
      const run = new Run(database, seed);
      for (let step = 0; step < SEQUENCE; step++) {
        await run.change();
        // Sometimes the process dies before it has served a change, and the next one follows at once.
        if (step > 0 && run.random.chance(0.2)) await run.change();
        await run.site.start();
        await run.compare();
        for (const service of [...run.services, ...run.services]) await run.create(service);
        await run.follow();
      }
      await run.compare();
      expect(await query("pragma foreign_key_check")).toEqual([]);
      const tables = await query(
        "select name from sqlite_master where name glob 'built[ _]*' and name not glob '*__*'",
      );
      expect(tables).toHaveLength(run.services.length);
    }, 120_000);
  }
});
