import { expect, test } from "bun:test";
import { parseServerUrl } from "../../../src/platform/server/url.ts";

test.each([
  [
    "postgres",
    "postgresql://ann@db.test",
    { host: "db.test", port: 5432, database: "ann", tlsMode: "prefer" },
  ],
  [
    "postgres",
    "postgres://ann:p%40ss+@[::1]:6/my%20shop",
    { host: "::1", password: "p@ss+", database: "my shop" },
  ],
  ["postgres", "postgres://ann:p@ss@db.test/shop", { host: "db.test", password: "p@ss" }],
  ["postgres", "postgres://ann@/shop?host=/run/pg&password=a+b", { socket: "/run/pg", password: "a+b" }],
  [
    "postgres",
    "postgres://db.test/shop?pgbouncer=true&connection_limit=3",
    { isBehindPooler: true, poolSize: 3 },
  ],
  ["mysql", "mariadb://db.test/shop?ssl-mode=VERIFY_IDENTITY", { port: 3306, tlsMode: "verify-full" }],
  ["mysql", "mysql://db.test/shop?ssl-ca=ca.pem", { tlsMode: "verify-ca", tlsFiles: { ca: "ca.pem" } }],
])("%s reads %s", (kind, url, expected) => {
  expect(parseServerUrl(kind, url)).toMatchObject(expected);
});

test.each([
  ["mysql://ann:sesame@db.test", /names no database/],
  ["postgres://ann:sesame@db.test/shop", /must start with mysql:/],
  ["mysql://ann:12/sesame@db.test/shop", /write @ as %40/],
  ["mysql://ann:12?sesame@db.test/shop", /write @ as %40/],
  ["mysql://ann:#sesame@db.test/shop", /write @ as %40/],
  ["mysql://ann:sesame%@db.test/shop", /%25/],
  ["mysql://ann:sesame@db.test/shop?sslmode=sesame", /sslmode as one of disable, /],
  ["mysql://ann:sesame@db.test/shop?sslmode=require&ssl=false", /more than once/],
  ["mysql://ann:sesame@db.test/shop?sslmode=disable&ssl-ca=ca.pem", /turns TLS off/],
  ["mysql://ann:sesame@db.test/shop?sslcrl=revoked.pem", /"sslcrl", which is not supported/],
  ["mysql://ann:sesame@db.test/shop?sslcert=me.pem", /both sslcert and sslkey/],
  ["mysql://ann:sesame@db.test/shop?connection_limit=0", /whole number/],
  [undefined, /is missing/],
])("%s is refused without being quoted", (url, reason) => {
  expect(() => parseServerUrl("mysql", url)).toThrow(reason);
  expect(() => parseServerUrl("mysql", url)).not.toThrow(/sesame/);
});

test("PGSSLMODE holds unless the URL names a mode", () => {
  const modeFor = (url) => parseServerUrl("postgres", url, { PGSSLMODE: "require" }).tlsMode;
  expect(modeFor("postgres://db.test/shop")).toBe("require");
  expect(modeFor("postgres://db.test/shop?sslmode=disable")).toBe("disable");
});
