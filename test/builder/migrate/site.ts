import { expect } from "bun:test";
import { declareServices } from "../../../src/builder/declare/index.ts";
import { planChange } from "../../../src/builder/migrate/plan.ts";
import { emptyTrash, withGuards } from "../../../src/engine/storage/index.ts";
import { api, createApp } from "../../../src/index.ts";

export const OPEN = { read: "anyone", create: "anyone", update: "anyone", delete: "anyone" };
export const service = (name, fields, more = {}) => ({ name, fields, access: OPEN, ...more });

/** Built services on a database, served in this process, with their files in a map. */
export class Site {
  definition = { services: [] };
  stored = new Map();
  files = {
    put: async (key, body) => void this.stored.set(key, await new Response(body).blob()),
    get: async (key) => this.stored.get(key),
    delete: async (keys) => {
      for (const key of keys) this.stored.delete(key);
    },
  };

  constructor(database) {
    this.database = withGuards(database);
  }

  plan(definition, drop = []) {
    return planChange(this.database, this.definition, definition, { hostResources: [], drop });
  }

  /** Writes the batch and nothing more, as if the process then died. */
  async commit(definition, drop = []) {
    const { changes, losses, statements } = await this.plan(definition, drop);
    expect(losses).toEqual([]);
    for (const { sql, params } of statements) {
      expect(params.length).toBeLessThanOrEqual(100);
      expect(sql.length).toBeLessThan(100_000);
    }
    if (statements.length > 0) await this.database.write(statements);
    this.definition = definition;
    return changes;
  }

  async start() {
    const apis = [api({ name: "built", services: declareServices(this.definition, []) })];
    this.app = createApp({ apis, database: this.database, files: this.files });
    await this.app.ready();
    await emptyTrash(this);
  }

  async apply(services, drop = []) {
    const changes = await this.commit({ services }, drop);
    await this.start();
    return changes;
  }

  async send(method, path, body = undefined) {
    const isFile = typeof body === "string";
    const headers = { "content-type": isFile ? "text/plain" : "application/json" };
    const reply = await this.app.request(path, {
      method,
      headers,
      body: isFile ? body : JSON.stringify(body),
    });
    const text = await reply.text();
    const isJson = /json/.test(reply.headers.get("content-type"));
    return { status: reply.status, text, body: isJson ? JSON.parse(text) : text };
  }

  async must(method, path, body = undefined) {
    const reply = await this.send(method, path, body);
    expect(reply.status, `${method} ${path} ${reply.text}`).toBeLessThan(300);
    return reply.body;
  }

  async list(path) {
    return Object.values((await this.must("GET", path))._embedded)[0];
  }
}
