import { afterEach, expect, setSystemTime, test } from "bun:test";
import { integer, sqliteTable } from "drizzle-orm/sqlite-core";
import * as v from "valibot";
import { anyone, api, createApp, ensureTables, resource } from "../../src/index.ts";
import { sqlite } from "../../src/platform/bun/index.ts";
import { liveChanges } from "../../src/plugins/index.ts";
import { eventually } from "../support/suite.ts";

afterEach(() => void setSystemTime());

test("a quiet stream gets heartbeats, and a listener that stops reading is dropped", async () => {
  const table = sqliteTable("bells", { id: integer().primaryKey() });
  const bell = resource({ name: "bell", table, input: v.object({}), access: { read: anyone } });
  const stopping = new AbortController();
  const use = [ensureTables(table), liveChanges({ maxListeners: 1, signal: stopping.signal })];
  const app = createApp({
    database: sqlite(":memory:"),
    log() {},
    apis: [api({ name: "tower", services: [bell], use })],
  });
  const listen = () => app.request("/changes", { headers: { accept: "text/event-stream" } });
  const skip = (seconds) => setSystemTime(Date.now() + seconds * 1000);
  try {
    const reader = (await listen()).body.getReader();
    const next = async () => new TextDecoder().decode((await reader.read()).value);
    expect(await next()).toMatch(/^id:/m);
    for (let beat = 0; beat < 4; beat++) {
      skip(10);
      expect(await next()).toStartWith(":");
    }
    expect((await listen()).status).toBe(503);
    await eventually(async () => {
      skip(10);
      expect((await listen()).status).toBe(200);
    });
  } finally {
    stopping.abort();
  }
});
