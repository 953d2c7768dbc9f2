import { expect, test } from "bun:test";
import { Problem } from "../../../src/index.ts";

test.each([
  ["conflict", {}, [409, "conflict", undefined, "Conflict"]],
  ["validation", {}, [422, "validation", undefined, "Unprocessable Entity"]],
  [422, {}, [422, "unprocessable", undefined, "Unprocessable Entity"]],
  [400, {}, [400, "bad-request", undefined, "Bad Request"]],
  [410, {}, [410, "bad-request", "about:blank", "Gone"]],
  [499, {}, [499, "bad-request", "about:blank", "Client Error"]],
  [599, {}, [599, "internal", "about:blank", "Server Error"]],
  [409, { type: "urn:full", title: "Full" }, [409, "conflict", "urn:full", "Full"]],
])("a problem of %j with %j", (kindOrStatus, options, expected) => {
  const { status, kind, type, title } = new Problem(kindOrStatus, "", options);
  expect([status, kind, type, title]).toEqual(expected);
});

test.each([200, 399, 600, 404.5, Number.NaN, "notfound", "constructor"])("%p is refused by name", (given) => {
  expect(() => new Problem(given, "")).toThrow(`not ${given}`);
});
