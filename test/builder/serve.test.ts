import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import { join } from "node:path";
import { expectProblem } from "../support/client.ts";
import { hallway, PASSWORD, scratch } from "../support/processes.ts";
import { start } from "../support/suite.ts";
import { applyAs, DEFINITION, OPEN } from "./support.ts";

const KILLS = Number(process.env.HALLWAY_KILLS ?? 3);

const service = (name, ...fields) => ({ name, fields, access: OPEN });
const title = { name: "title", type: "text" };

async function fileOf(content) {
  const path = join(scratch(), "api.json");
  await Bun.write(path, typeof content === "string" ? content : JSON.stringify(content));
  return path;
}

async function refusal(folder, ...args) {
  const { err, code } = await hallway(["serve", "--port", "0", "--data", folder, ...args]);
  expect(code).toBeGreaterThan(0);
  expect(err.trim().split("\n")).toHaveLength(1);
  return err;
}

test("--definition applies a file, and refuses a bad one or a loss", async () => {
  const folder = scratch();
  const serve = async (definition, ...more) =>
    start("bun", { folder, args: ["--blank", "--definition", await fileOf(definition), ...more] });
  const first = await serve({ services: [service("talk", title)] });
  expect(first.output()).toMatch(/Applied .*api\.json/);
  await first.guest.create("/talk", { title: "T" });
  await first.stop();

  const refuse = async (content) => refusal(folder, "--blank", "--definition", await fileOf(content));
  expect(await refuse("{")).toContain("is not JSON");
  expect(await refuse({ services: [service("talk", { name: "x", type: "what" })] })).toContain(
    "services.0.fields.0.type",
  );
  expect(await refuse({ services: [service("talk")] })).toContain("--drop talk.title");
  expect(await refusal(folder, "--conference")).toMatch(/"talk" is taken.*--blank/);
  expect((await hallway(["user", "list", "--data", folder])).out).toContain("admin");

  const second = await serve({ services: [service("talk")] }, "--drop", "talk.title");
  expect(await second.guest.read("/talk/1")).not.toHaveProperty("title");
  await second.stop();
});

test("blank data stays blank until it is given a conference", async () => {
  const folder = scratch();
  const args = ["--blank", "--definition", await fileOf({ services: [service("note", title)] })];
  const starts = [
    [args, true],
    [[], true],
    [["--conference"], false],
    [[], false],
    [args, true],
  ];
  for (const [count, [flags, isBlank]] of starts.entries()) {
    const { guest, stop } = await start("bun", { folder, args: flags });
    expect((await guest.read("/note")).total_items).toBe(count);
    await guest.create("/note", { title: "T" });
    expect((await guest.read("/note")).total_items).toBe(count + 1);
    expect((await guest.get("/talk")).status).toBe(isBlank ? 404 : 200);
    await stop();
  }
});

test(
  `the document, the tables and the routes agree after each of ${KILLS} kills`,
  async () => {
    const folder = scratch();
    const step = (n) => ({
      services: [
        {
          ...service(`s${n}`, { name: `f${n}`, was: `f${n - 1}`, type: "text", search: true }),
          was: `s${n - 1}`,
        },
      ],
    });
    let acknowledged = 0;
    for (let kills = 0; kills <= KILLS; kills++) {
      const { guest, stop } = await start("bun", { folder, args: ["--blank"] });
      const admin = await guest.logIn("admin", PASSWORD);
      if (kills === 0) {
        await applyAs(admin, step(++acknowledged));
        await guest.create("/s1", Array(500).fill({ f1: "kept" }));
      }
      const stored = Number((await admin.read(DEFINITION)).services[0].name.slice(1));
      expect([acknowledged, acknowledged + 1]).toContain(stored);
      acknowledged = stored;
      expect((await guest.read(`/s${stored}?f${stored}=kept&q=kept`)).total_items).toBe(500);
      expectProblem(await guest.get(`/s${stored - 1}`), 404);
      {
        using database = new Database(join(folder, "hallway.db"), { readonly: true });
        expect(
          database
            .query("select name from sqlite_master where name glob 'built_*' and type = 'table'")
            .values(),
        ).toEqual([[`built_s${stored}`]]);
      }
      const killed = Bun.sleep(30 + Math.random() * 150).then(() => stop("SIGKILL"));
      const next = () => admin.put(DEFINITION, step(acknowledged + 1)).catch(() => undefined);
      for (let reply = await next(); reply; reply = await next()) {
        expect(reply.status, reply.text).toBe(200);
        acknowledged++;
      }
      await killed;
    }
  },
  30_000 + KILLS * 5000,
);
