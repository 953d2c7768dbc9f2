import { beforeAll, describe, expect, test } from "bun:test";
import { buildExecutable, bundleWorker } from "../../support/bundle.ts";
import { launch, PASSWORD, run, scratch } from "../../support/processes.ts";
import { NEEDS_SERVER, startServer } from "../../support/servers.ts";

const SCHEMA = "create table pears (id int primary key, name text); insert into pears values (1, 'Comice')";

test("the conference's Worker holds no driver or dialect for a database server", async () => {
  const { sources } = await bundleWorker();
  expect(sources.filter((path) => /storage\/sqlite\//.test(path))).not.toEqual([]);
  const unused =
    /node_modules\/(postgres|mysql2)\/|platform\/server\/|storage\/(postgres|mysql|server\/\w+)\//;
  expect(sources.filter((path) => unused.test(path))).toEqual([]);
});

describe("the executable", () => {
  const executable = `${scratch()}/hallway`;
  const serve = [executable, "serve", "--port", "0"];
  beforeAll(() => buildExecutable(executable));

  for (const [kind, needs] of Object.entries(NEEDS_SERVER)) {
    test.skipIf(needs)(`serves ${kind} through an outage, and never shows the password${needs}`, async () => {
      const server = await startServer(kind);
      const { url } = await server.database(SCHEMA);
      const cwd = scratch();

      const refused = await run(serve, { cwd, env: { HALLWAY_CONNECT: url.replace("tall", "small") } });
      expect(refused.code).toBe(1);
      expect(refused.err).toMatch(/^[^\n]*Cannot connect to [^\n]*password[^\n]*\n$/);

      const hallway = await launch(serve, {
        cwd,
        env: { HALLWAY_CONNECT: url, HALLWAY_ADMIN_PASSWORD: PASSWORD },
      });
      const body = new URLSearchParams({ grant_type: "password", username: "admin", password: PASSWORD });
      const { access_token } = await (await fetch(`${hallway.url}/oauth`, { method: "POST", body })).json();
      const get = () =>
        fetch(`${hallway.url}/pears/1`, { headers: { authorization: `Bearer ${access_token}` } });
      expect(await (await get()).json()).toMatchObject({ name: "Comice" });
      await server.stop();
      const during = await get();
      expect([during.status, during.headers.has("retry-after")]).toEqual([503, true]);
      const problem = await during.text();
      expect(problem).not.toContain(`${server.port}`);
      await server.start();
      expect(await (await get()).json()).toMatchObject({ name: "Comice" });

      expect(await hallway.stop()).toBe(0);
      expect(refused.out + refused.err + problem + hallway.output()).not.toContain("affe");
    });
  }
});
