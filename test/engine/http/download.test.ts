import { expect, test } from "bun:test";
import { download } from "../../../src/engine/http/download.ts";

const DIGITS = new Blob(["0123456789"]);
const FILE = { key: "digits", type: "text/plain", size: DIGITS.size, name: null };
const files = {
  get: async (_key, range) => (range ? DIGITS.slice(range.offset, range.offset + range.length) : DIGITS),
};

test.each([
  ["2-4", "2-4", "234"],
  ["7-", "7-9", "789"],
  ["-2", "8-9", "89"],
  ["7-10", "7-9", "789"],
  ["-99", "0-9", "0123456789"],
])("the range %s of ten bytes is served as %s", async (asked, served, text) => {
  const request = new Request("http://localhost/", { headers: { range: `bytes=${asked}` } });
  const response = await download({ request, files }, FILE);
  expect([response.status, await response.text()]).toEqual([206, text]);
  expect(Object.fromEntries(response.headers)).toMatchObject({
    "content-range": `bytes ${served}/10`,
    "content-length": String(text.length),
  });
});
