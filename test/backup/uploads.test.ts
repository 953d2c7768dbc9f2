import { describe, expect, test } from "bun:test";
import { readdirSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { expectProblem, PDF, PNG } from "../support/client.ts";
import { hallway, PASSWORD, scratch } from "../support/processes.ts";
import { everything, fill } from "../support/rows.ts";
import { startPrepared } from "../support/suite.ts";

const altered = Uint8Array.from(PNG, (byte, index) => (index === 20 ? byte ^ 1 : byte));

const DAMAGE = [
  ["cut off", (path) => truncateSync(path, 10), /has 10 bytes/, 500],
  ["emptied", (path) => truncateSync(path, 0), /has 0 bytes/, 500],
  ["grown", (path) => writeFileSync(path, "more", { flag: "a" }), /and should have/, 500],
  ["deleted", (path) => rmSync(path), /is missing/, 404],
  ["altered", (path) => writeFileSync(path, altered), /has been altered/, undefined],
];

describe.each(["--data", "--url"])("a damaged upload, with %s", (flag) => {
  test.each(DAMAGE)(
    "%s: a backup says so and goes on, and a restore repairs it",
    async (_, damage, reason, status) => {
      const { guest, folder, url, stop } = await startPrepared("bun");
      const { key } = await fill(await guest.logIn("admin", PASSWORD), guest);
      const admin = guest.bearing(key);
      const expected = await everything(admin);
      const place = flag === "--data" ? [flag, folder] : [flag, url, "--token", key];
      const [good, partial] = [`${scratch()}/good.tar.gz`, `${scratch()}/partial.tar.gz`];
      await hallway(["backup", good, ...place]);
      const paths = readdirSync(`${folder}/files`).map((name) => `${folder}/files/${name}`);
      damage(paths.find((path) => Bun.file(path).size === PNG.length));

      if (status) {
        expectProblem(await guest.get("/speaker/1/photo"), status);
        expectProblem(await guest.get("/speaker/1/photo", { range: "bytes=0-3" }), status);
        expect((await fetch(`${url}/speaker/1/photo`, { method: "HEAD" })).status).toBe(status);
      }
      const { code, out } = await hallway(["backup", partial, ...place]);
      expect([code, out]).toEqual([0, expect.stringMatching(/files: 1\)\nWarning: .*photo of speaker 1/)]);
      expect(out).toMatch(reason);

      const other = scratch();
      expect((await hallway(["restore", partial, "--data", other])).out).toMatch(/Warning: .*speaker 1/);
      const [kept, ...more] = readdirSync(`${other}/files`);
      expect([await Bun.file(`${other}/files/${kept}`).text(), more]).toEqual([
        await new Blob([PDF]).text(),
        [],
      ]);

      expect(await hallway(["restore", good, "--force", ...place])).toMatchObject({ code: 0 });
      expect(await everything(admin)).toEqual(expected);
      await stop();
    },
  );
});
