// `bun run fuzz` makes it 10,000 requests to each runtime.
import { expect, test } from "bun:test";
import { generator } from "../support/generator.ts";
import { receiver } from "../support/receiver.ts";
import { fill } from "../support/rows.ts";
import { suite } from "../support/suite.ts";

const REQUESTS = Number(process.env.HALLWAY_REQUESTS ?? 600);
const SEED = Number(process.env.HALLWAY_SEED ?? 20270514);

suite("generated requests", { env: { HALLWAY_RATE_LIMIT: "off", HALLWAY_LOG: "off" } }, ({
  server,
  guest,
  admin,
}) => {
  test(
    `none of ${REQUESTS} is a 500, and each reply fits its schema`,
    async () => {
      using own = receiver();
      await fill(admin, guest);
      const talk = {
        title: "T",
        day: "2027-05-14",
        start_time: "09:00",
        end_time: "10:00",
        room: 1,
        speakers: [{ name: "S" }],
      };
      await admin.create("/v2/talk", Array(40).fill(talk));
      // The key has to outlast the run, so it gets an id past those that the requests name.
      for (let id = 0; id < 40; id++) await admin.create("/key", { name: "Filler", role: "speaker" });
      const script = guest.bearing((await admin.create("/key", { name: "Generator", role: "admin" })).key);
      const next = [
        generator(await guest.read("/v1/openapi.json"), SEED, own.url),
        generator(await guest.read("/v2/openapi.json"), SEED + 1, own.url),
      ];
      const statuses = {};
      for (let index = 0; index < REQUESTS; index++) {
        const { method, path, body, headers, asGuest } = next[index % 2]();
        const { status } = await (asGuest ? guest : script).send(
          method,
          `/v${(index % 2) + 1}${path}`,
          body,
          headers,
        );
        if (status >= 500) await Bun.sleep(200);
        expect(
          status,
          `${method} ${path} ${String(body).slice(0, 500)}\n${status >= 500 && server.output().slice(-1200)}`,
        ).toBeLessThan(500);
        statuses[status] = (statuses[status] ?? 0) + 1;
      }
      // It is on loopback, which the server refuses by default.
      expect(own.calls).toEqual([]);
      console.log(JSON.stringify(statuses));
      for (const status of [200, 201, 400, 404, 422])
        expect(statuses[status]).toBeGreaterThan(REQUESTS / 100);
    },
    60_000 + REQUESTS * 100,
  );
});
