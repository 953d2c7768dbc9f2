import { beforeAll, describe, expect, test } from "bun:test";
import { cpSync } from "node:fs";
import * as parts from "../../src/builder/declare/parts.ts";
import * as fields from "../../src/builder/fields.ts";
import { Client } from "../support/client.ts";
import { HALLWAY, hallway, launch, PASSWORD, run, scratch, wranglerDev } from "../support/processes.ts";
import { storeDatabase } from "../support/store.ts";
import { RUNTIMES } from "../support/suite.ts";
import { EVERY_OPTION, SPONSORS, STORE } from "./scaffold-cases.ts";

const BUN = process.execPath;
const ENV = { PORT: "0", HALLWAY_ADMIN_PASSWORD: PASSWORD };
const succeed = async (command, cwd) => expect(await run(command, { cwd })).toMatchObject({ code: 0 });

async function saved(definition) {
  const file = `${scratch()}/definition.json`;
  await Bun.write(file, JSON.stringify(definition));
  return file;
}

/** Adds the users, and gives each caller's headers. */
async function logIn(server, users) {
  const admin = await new Client(server).logIn("admin", PASSWORD);
  const callers = { guest: {}, admin: admin.headers };
  for (const [username, role] of Object.entries(users)) {
    await admin.create("/user", { username, role, password: PASSWORD });
    callers[username] = (await admin.logIn(username, PASSWORD)).headers;
  }
  return callers;
}

/** Sends the requests in turn. The replies are given without the server's address, the time and random ids. */
async function send(server, callers, requests) {
  const replies = [];
  for (const [, who, method, path, body, headers] of requests) {
    const { status, type, text } = await new Client(server, callers[who]).send(method, path, body, headers);
    const request = [who, method, path, JSON.stringify(body)?.slice(0, 80)].join(" ");
    const timeless = text
      .replaceAll(server.url, "")
      .replace(/(?<=ated_at":"|guid":"|data-conference=")[^"]*/g, "");
    replies.push({ request, status, type, text: timeless });
  }
  return replies;
}

/** What OpenAPI says of the definition's services, in each version. */
async function describeServices(server, { services }) {
  const names = new RegExp(
    `^/?(v\\d/)?(${services.map(({ name }) => name.replace("-", ".?")).join("|")})`,
    "i",
  );
  const ours = (object) => Object.entries(object).filter(([name]) => names.test(name));
  const documents = ["/openapi.json", "/v2/openapi.json"].map((path) => new Client(server).read(path));
  return (await Promise.all(documents)).map(({ info, paths, components }) => ({
    info,
    paths: ours(paths),
    schemas: ours(components.schemas),
  }));
}

describe.each([
  ["every type and option", EVERY_OPTION],
  ["sponsors beside the conference", SPONSORS],
])("a project scaffolded from %s", (_, { definition, flags, users, stored, requests }) => {
  const cwd = `${scratch()}/project`;
  const handedOver = scratch();
  let callers;
  let built;
  let seeded;

  async function observe(server, as = callers) {
    try {
      return {
        replies: await send(server, as, requests),
        openapi: await describeServices(server, definition),
      };
    } finally {
      await server.stop();
    }
  }

  /** Starts the project on a copy of the folder that the built services filled. */
  function takeOver(command) {
    const data = scratch();
    cpSync(handedOver, data, { recursive: true });
    return launch(command, { cwd, env: { PORT: "0", HALLWAY_DATA: data } });
  }

  beforeAll(async () => {
    const [file, data] = [await saved(definition), scratch()];
    expect(await hallway(["scaffold", cwd, "--definition", file])).toMatchObject({ code: 0 });
    await succeed([BUN, "install"], cwd);
    const server = await launch([...HALLWAY, "serve", "--data", data, "--definition", file, ...flags], {
      env: ENV,
    });
    callers = await logIn(server, users);
    seeded = await send(server, callers, stored);
    cpSync(data, handedOver, { recursive: true });
    built = await observe(server);
  });

  test("is compared on requests that reach each kind of reply", () => {
    const sent = [...stored, ...requests];
    expect([...seeded, ...built.replies].filter(({ status }, index) => status !== sent[index][0])).toEqual(
      [],
    );
    expect(built.openapi[1].paths).not.toBeEmpty();
    expect(built.openapi[1].schemas).not.toBeEmpty();
  });

  test("type-checks", () => succeed([BUN, "run", "check"], cwd));

  test("answers as the built services do, with their records, uploads and tokens", async () => {
    expect(await observe(await takeOver([BUN, "src/main.ts"]))).toEqual(built);
  });

  test("goes on with the history, sources, webhooks, live changes and safe retries", async () => {
    const server = await takeOver([BUN, "src/main.ts"]);
    try {
      const admin = new Client(server, callers.admin);
      expect(await admin.list("/history")).not.toBeEmpty();
      for (const path of ["/source", "/webhook"]) expect(await admin.list(path)).toEqual([]);
      const add = () => admin.post("/key", { name: "Sign", role: "admin" }, { "idempotency-key": "sign" });
      expect((await add()).body.id).toBe((await add()).body.id);
      const stream = await fetch(`${server.url}/changes`, { headers: { accept: "text/event-stream" } });
      expect(stream.headers.get("content-type")).toStartWith("text/event-stream");
      await stream.body.cancel();
    } finally {
      await server.stop();
    }
    const { triggers } = Bun.TOML.parse(await Bun.file(`${cwd}/wrangler.toml`).text());
    expect(triggers).toEqual({ crons: ["* * * * *"] });
  });

  test("answers the same when it is compiled", async () => {
    await succeed([BUN, "run", "build"], cwd);
    expect(await observe(await takeOver(["dist/project"]))).toEqual(built);
  });

  test.if(RUNTIMES.includes("worker"))("answers the same as a Worker that starts empty", async () => {
    const server = await wranglerDev(scratch(), ENV, ["--config", `${cwd}/wrangler.toml`]);
    const fresh = await logIn(server, users);
    expect(await send(server, fresh, stored)).toEqual(seeded);
    expect(await observe(server, fresh)).toEqual(built);
  });
});

test("a project for a database renames, hides and validates as serve --connect does", async () => {
  const { definition, users, requests } = STORE;
  const cwd = `${scratch()}/project`;
  const flags = ["--connect", storeDatabase(), "--definition", await saved(definition)];
  expect(await hallway(["scaffold", cwd, ...flags])).toMatchObject({ code: 0 });
  await succeed([BUN, "install"], cwd);
  await succeed([BUN, "run", "check"], cwd);
  const replies = [];
  for (const command of [
    [...HALLWAY, "serve", "--data", scratch(), ...flags],
    [BUN, "src/main.ts"],
  ]) {
    const server = await launch(command, { cwd, env: ENV });
    replies.push(await send(server, await logIn(server, users), requests));
    await server.stop();
  }
  expect(replies[0].filter(({ status }, index) => status !== requests[index][0])).toEqual([]);
  // The project's columns have Drizzle's own types, with which a record's members come in another order.
  const [served, scaffolded] = replies.map((list) => list.map(({ text }) => JSON.parse(text)));
  expect(scaffolded).toEqual(served);
});

test("hallway/fields has every part that a declaration can be made of", () => {
  expect(Object.keys(fields)).toEqual(Object.keys(parts));
});

test("a bad definition is refused with the path of each fault, and nothing is written", async () => {
  const folder = `${scratch()}/project`;
  const file = await saved({ services: [{ name: "stand", fields: [{ name: "size", type: "huge" }] }] });
  expect(await hallway(["scaffold", folder, "--definition", file])).toMatchObject({
    code: 1,
    err: expect.stringContaining("services.0.fields.0.type"),
  });
  expect(await Bun.file(`${folder}/package.json`).exists()).toBe(false);
});
