import { afterAll, afterEach, beforeAll, describe } from "bun:test";
import { Client, expectStatus } from "../support/client.ts";
import { replyChecker } from "../support/openapi.ts";
import { PASSWORD } from "../support/processes.ts";
import { RUNTIMES, startPrepared } from "../support/suite.ts";

export const DEFINITION = "/api-tools/definition";
export const BLANK = { HALLWAY_BLANK: "on" };
export const OPEN = { read: "anyone", create: "anyone", update: "anyone", delete: "anyone" };

/** Applies a definition that must be accepted, and returns its `changes`. `query` is such as "?drop=sponsor". */
export async function applyAs(admin, definition, query = "") {
  const { server } = admin;
  const { changes } = expectStatus(await admin.put(DEFINITION + query, definition), 200).body;
  if (server.check) server.check = await replyChecker(server.url);
  return changes;
}

/**
 * Describes the same cases on Bun and Workers, on a blank server unless `blank` is false. They share a
 * server, and the built services are removed after each. After `apply`, replies are checked against OpenAPI.
 */
export function builderSuite(name, { targets = RUNTIMES, blank = true, env = {} }, cases) {
  for (const target of targets) {
    describe(`${name} [${target}]`, () => {
      const server = { target };
      const guest = new Client(server);
      const admin = new Client(server);
      beforeAll(async () => {
        Object.assign(server, await startPrepared(target, { env: { ...(blank && BLANK), ...env } }));
        admin.headers = (await guest.logIn("admin", PASSWORD)).headers;
      });
      afterEach(async () => {
        server.check = undefined;
        const { services } = await admin.read(DEFINITION);
        await applyAs(admin, { services: [] }, `?drop=${services.map(({ name }) => name)}`);
      });
      afterAll(() => server.stop?.());
      async function apply(definition, query = "") {
        const changes = await applyAs(admin, definition, query);
        server.check ??= await replyChecker(server.url);
        return changes;
      }
      cases({ server, guest, admin, target, apply });
    });
  }
}
