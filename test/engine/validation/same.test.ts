import { expect, test } from "bun:test";
import { isSameValue } from "../../../src/engine/validation/same.ts";

test.each([
  [{ oven: 180, tin: "round" }, { tin: "round", oven: 180 }, true],
  [{ oven: 180 }, { oven: 180, tin: "round" }, false],
  [[1], [1, 2], false],
  [[], {}, false],
])("whether %j and %j are the same does not depend on which comes first", (first, second, isSame) => {
  expect([isSameValue(first, second), isSameValue(second, first)]).toEqual([isSame, isSame]);
});
