import { expect, test } from "bun:test";
import * as v from "valibot";
import { mysqlValue, postgresValue } from "../../src/connect/server/values.ts";

/** A type, values that it holds, and values that it would refuse or change. */
const POSTGRES = [
  ["smallint", [-32768, 32767, "12"], [32768, -32769, 1.5, "x", true]],
  ["bigint", ["9223372036854775807"], ["9223372036854775808", 2 ** 53]],
  ["numeric(5,2)", ["999.99", -0.5, "1.2300", "0", "1e2", "NaN"], ["1000", "0.001", 1e-7, "1e3", "", "."]],
  ["numeric(2,-2)", [9900, 0], [9950, 10_000]],
  ["numeric", ["0.1234567890123456789012345", "Infinity"], ["one"]],
  ["real", [0, 3.4e38, "NaN"], [3.5e38, 1e-50, "1"]],
  ["character varying(2)", ["🍐🍐", "", "  "], ["abc", "🍐🍐🍐", "a\0", 7]],
  ["uuid", ["0b1e6c52-5a0c-4d6e-9f00-3c1d2e4f5a6b"], ["0b1e6c52"]],
  ["date", ["2024-02-29", "infinity", "0044-03-15 BC"], ["2026-02-29", "2026-13-01", "2026-01-00", "today"]],
  ["time(0) without time zone", ["09:30", "24:00:00", "09:30:00.000"], ["09:30:00.5", "25:00", "09:30Z"]],
  ["timestamp without time zone", ["2026-03-29T02:30:00.123456"], ["2026-03-29T02:30:00Z", "now"]],
  [
    "timestamp(3) with time zone",
    ["2026-03-29T02:30:00.123Z", "2026-03-29T02:30:00+05:45"],
    ["2026-03-29T02:30:00", "2026-03-29T02:30:00.1234Z"],
  ],
  ["character varying(1)[]", [[], ["a", null], [["a"], ["b"]]], ["a", ["ab"], [["ab"]]]],
  ["bigint[]", [[JSON.rawJSON("9007199254740993")]], [[JSON.rawJSON("9223372036854775808")]]],
  ["real[]", [[JSON.rawJSON("0.12345678901234567890")]], [["1"]]],
  ["text[]", [["1"]], [[JSON.rawJSON("9007199254740993")]]],
  ["bit(3)", ["101"], ["10", "102"]],
  ["int4range", ["[1,3)"], [[1, 3]]],
];

const MYSQL = [
  ["tinyint(1)", [true], [2, "yes"]],
  ["tinyint(4)", [-128], [128]],
  ["mediumint(8) unsigned zerofill", [16_777_215], [16_777_216, -1]],
  ["bigint unsigned", ["18446744073709551615"], ["18446744073709551616"]],
  ["decimal(4,1) unsigned", ["999.9"], ["-1", "0.01", "NaN"]],
  ["year(4)", [2026], [26]],
  ["varbinary(2)", ["AAA="], ["AAAA", "!"]],
  ["date", ["2026-03-29"], ["0000-00-00", "infinity"]],
  ["time", ["-838:59:59"], ["839:00:00", "01:00:00.5"]],
  ["datetime", ["2026-03-29T02:30:00"], ["2026-03-29T02:30:00.5", "2026-03-29T02:30:00Z"]],
  ["timestamp(6)", ["2026-03-29T02:30:00.123456Z"], ["2026-03-29T02:30:00"]],
];

for (const [build, cases] of [
  [postgresValue, POSTGRES],
  [mysqlValue, MYSQL],
]) {
  test.each(cases)(`${build.name}(%p) takes only what the type holds`, (type, held, refused) => {
    expect([...held, ...refused].filter((value) => v.is(build(type), value))).toEqual(held);
  });
}

test("choices apply to each item of an array or a set", () => {
  const values = ["jam", ["jam"], ["tea"]];
  const taken = (schema) => values.filter((value) => v.is(schema, value));
  expect(taken(postgresValue("use", ["jam"]))).toEqual(["jam"]);
  expect(taken(postgresValue("use[]", ["jam"]))).toEqual([["jam"]]);
  expect(taken(mysqlValue("set('jam')", ["jam"]))).toEqual([["jam"]]);
});
