import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { copyFileSync } from "node:fs";
import { counts, frab } from "../support/frab.ts";
import { hallway, NEEDS_SAMPLES, PASSWORD, SAMPLES, scratch } from "../support/processes.ts";
import { start } from "../support/suite.ts";

/** Where the contract asks for another status than Apigility gave. */
const CORRECTED = {
  "workshop: missing speaker": 404,
  "workshop: speaker only unknown fields": 400,
  "workshop: PATCH real column absent from filter": 200,
  "workshop: PATCH empty object": 200,
  "workshop: PUT entity": 200,
  "method: PATCH collection not allowed": 422,
  "method: HEAD by default": 200,
  "body: form": 201,
};
/** Where the body is Apigility's fault: a page size that is ignored, a dropped day, a client's id. */
const FAULTY_BODY = /page_size is ignored|day is dropped|own id|hal\+json \(not listed/;

/** Everything that a client could have read in the recording must be there, and be the same. */
function expectCovers(ours, theirs, path) {
  if (typeof theirs !== "object" || theirs === null) {
    const padded = /_time$/.test(path) && theirs ? theirs.padStart(5, "0") : theirs;
    return expect(ours, path).toBe(typeof padded === "string" ? padded.trim() : padded);
  }
  if (Array.isArray(theirs)) expect(ours, path).toHaveLength(theirs.length);
  for (const [key, value] of Object.entries(theirs)) {
    // Its null for a relation means "not loaded", and our reply to a write embeds the relation.
    if (value !== null || !ours?._embedded?.[key]) expectCovers(ours?.[key], value, `${path}.${key}`);
  }
}

describe.skipIf(!SAMPLES)(`the Apigility workshop${NEEDS_SAMPLES}`, () => {
  const folder = scratch();
  const file = `${folder}/workshop.sqlite`;
  const load = (data) => hallway(["import", file, "--json", "--data", data]);
  let server;
  beforeAll(() => copyFileSync(`${SAMPLES}/apigility/workshop.sqlite`, file));
  afterAll(() => server?.stop());

  test("its database is imported with its ids, once", async () => {
    expect(JSON.parse((await load(folder)).out)).toMatchObject({
      talks: counts(13),
      speakers: counts(12),
      warnings: [],
    });
    expect(JSON.parse((await load(folder)).out)).toMatchObject({
      talks: counts(0, 0, 13),
      speakers: counts(0, 0, 12),
    });
  });

  test("it is refused where other records hold its ids", async () => {
    const other = scratch();
    await Bun.write(`${other}/a.xml`, frab([{ id: 1, title: "First" }]));
    await hallway(["import", `${other}/a.xml`, "--data", other]);
    expect(await load(other)).toMatchObject({ code: 1, err: expect.stringContaining("other records hold") });
  });

  test("the recorded requests get compatible replies", async () => {
    server = await start("bun", { folder });
    const client = await server.guest.logIn("admin", PASSWORD);
    const recorded = JSON.parse(
      (await Bun.file(`${SAMPLES}/apigility/recorded.json`).text()).replaceAll(
        "http://127.0.0.1:8140",
        server.url,
      ),
    );
    const workshop = recorded.filter(({ request }) => /^(\/v1)?\/(speaker|talk|timezone)/.test(request.path));
    expect(workshop.length).toBeGreaterThan(45);
    for (const { name, request, response } of workshop) {
      const text =
        request.body === null || typeof request.body === "string"
          ? request.body
          : JSON.stringify(request.body);
      const reply = await client.send(
        request.method,
        request.path,
        text === null ? undefined : new TextEncoder().encode(text),
        request.headers,
      );
      const expected = CORRECTED[name] ?? response.status;
      expect(reply.status, `${name}: ${reply.text}`).toBe(expected);
      if (name in CORRECTED || FAULTY_BODY.test(name) || !response.body) continue;
      expect(reply.type, name).toBe(response.headers["content-type"].split(";")[0]);
      if (response.status < 400) expectCovers(reply.body, response.body, name);
      else
        expect(Object.keys(reply.body.validation_messages ?? {}), name).toEqual(
          Object.keys(response.body.validation_messages ?? {}),
        );
    }
  });
});
