import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { expectProblem, faultsOf, PDF } from "../../../support/client.ts";
import { freshDatabase, NEEDS_MYSQL, NEEDS_POSTGRES } from "../../../support/servers.ts";
import { RUNTIMES, start } from "../../../support/suite.ts";

const SETUP = `
  create table drawers (id serial primary key, label varchar(9));
  create table cards (id serial primary key, drawer BIG, label varchar(9), scan json,
    unique (label), foreign key (drawer) references drawers (id) on delete cascade);`;
const skipped = NEEDS_POSTGRES || NEEDS_MYSQL;

describe.skipIf(skipped !== "" || !RUNTIMES.includes("worker"))(`writes from a Worker${skipped}`, () => {
  let server;
  beforeAll(async () => {
    const [first, second] = await Promise.all([
      freshDatabase("postgres", SETUP.replace("BIG", "int")),
      freshDatabase("mysql", SETUP.replace("BIG", "bigint unsigned")),
    ]);
    server = await start("worker", {
      app: "cabinet",
      env: { POSTGRES_URL: first.url, MYSQL_URL: second.url },
    });
  }, 120_000);
  afterAll(() => server?.stop());

  test.each(["postgres", "mysql"])(
    "nested records, faults, files and a guard on %s",
    async (kind) => {
      const { guest } = server;
      const drawers = `/${kind}_drawer`;
      const drawer = await guest.create(drawers, { cards: [{ label: "it's \\ ?" }] });
      const [card] = drawer._embedded.cards;
      expect(card.label).toBe("it's \\ ?");
      expect(faultsOf(await guest.post(`/${kind}_card`, { label: card.label }))).toEqual([
        "label recordFound",
      ]);

      await guest.put(`/${kind}_card/${card.id}/scan`, PDF);
      expect(server.storedFiles()).toBe(1);
      await guest.delete(`${drawers}/${drawer.id}`);
      expect(server.storedFiles()).toBe(0);

      const replies = await Promise.all([1, 2, 3, 4, 5].map(() => guest.post(drawers, {})));
      const refused = replies.filter(({ status }) => status !== 201);
      expect(refused).toHaveLength(2);
      for (const reply of refused) expectProblem(reply, 409, /^Full$/);
    },
    60_000,
  );
});
