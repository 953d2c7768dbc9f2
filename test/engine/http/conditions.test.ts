import { expect, test } from "bun:test";
import { isFresh } from "../../../src/engine/http/conditions.ts";

const MODIFIED = Date.parse("2031-03-04T12:00:01Z") / 1000;

test.each([
  ["12:00:00", false],
  ["12:00:01", true],
  ["12:00:02", true],
])("a copy from %s of what changed at 12:00:01 is fresh: %p", (time, expected) => {
  const headers = { "if-modified-since": `Tue, 04 Mar 2031 ${time} GMT` };
  expect(isFresh(new Request("http://localhost/", { headers }), undefined, MODIFIED)).toBe(expected);
});
