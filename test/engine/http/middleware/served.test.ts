import { expect, test } from "bun:test";
import { suite } from "../../../support/suite.ts";

suite("a user's middleware on a real server", { app: "stamped", accounts: false }, ({ guest }) => {
  test("a reply that it rewrites is compressed once, and has a tag of its own", async () => {
    const tags = [];
    for (const name of ["Ivo", ""]) {
      const sent = { "accept-encoding": "gzip", "x-name": name };
      const { body, headers } = await guest.get("/motto", sent);
      expect([body.text.length, body.name ?? ""]).toEqual([12_000, name]);
      expect([headers.get("content-encoding"), headers.get("set-cookie")]).toEqual(["gzip", "seen=1"]);
      tags.push(headers.get("etag"));
      expect((await guest.get("/motto", { ...sent, "if-none-match": tags.at(-1) })).status).toBe(304);
    }
    expect(tags[0]).not.toBe(tags[1]);
  });
});
