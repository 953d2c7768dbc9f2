import { expect, test } from "bun:test";
import { lazily, Memo } from "../../../src/engine/schema/memo.ts";

test.each([
  ["keeps what it computed", ["a", "b", "a", "b"], ["a", "b"]],
  ["drops the oldest value when it is full", ["a", "b", "c", "b", "a"], ["a", "b", "c", "a"]],
  [
    "keeps no long key, and drops nothing for one",
    ["a", "b", "long", "long", "a"],
    ["a", "b", "long", "long"],
  ],
])("a memo %s", (_case, keys, expected) => {
  const memo = new Memo(2, 3);
  const computed = [];
  for (const key of keys) memo.get(key, () => computed.push(key));
  expect(computed).toEqual(expected);
});

test("a lazy task runs again after it fails, and never after it succeeds", async () => {
  let runs = 0;
  const task = lazily(async () => (++runs === 1 ? Promise.reject(new Error("down")) : runs));
  await expect(task()).rejects.toThrow("down");
  expect([...(await Promise.all([task(), task()])), await task()]).toEqual([2, 2, 2]);
});
