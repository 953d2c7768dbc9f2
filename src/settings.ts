import * as v from "valibot";

/** A setting that cannot be used. Its message is one line, and names the setting. */
export class SettingError extends Error {}

const OFF = ["off", "false", "0", "no"];
const toggle = (fallback: "on" | "off"): v.GenericSchema<string | undefined, boolean> =>
  v.pipe(
    v.optional(v.string(), fallback),
    v.toLowerCase(),
    v.values([...OFF, "on", "true", "1", "yes"], "must be on or off"),
    v.transform((word) => !OFF.includes(word)),
  );
const splitList = (text: string): string[] => text.split(/[\s,]+/).filter(Boolean);
const isHttpUrl = (text: string): boolean => /^https?:\/\/[^?#]+$/.test(text) && URL.canParse(text);
const isOrigin = (text: string): boolean => isHttpUrl(text) && new URL(text).pathname === "/";
const httpUrl = v.pipe(v.string(), v.check(isHttpUrl, "must be an http or https URL with no query"));

const Settings = v.object({
  PORT: v.pipe(
    v.optional(v.string(), "8080"),
    v.check((text) => /^\d+$/.test(text) && Number(text) < 65536, "must be a number from 0 to 65535"),
    v.transform(Number),
  ),
  HALLWAY_HOST: v.optional(v.string(), "127.0.0.1"),
  HALLWAY_DATA: v.optional(v.string(), "./data"),
  HALLWAY_DATABASE_URL: v.optional(
    v.pipe(
      v.string(),
      v.regex(/^((libsql|https?|wss?):\/\/|file:)./, "must be a libsql:, https:, wss: or file: URL"),
    ),
  ),
  HALLWAY_DATABASE_TOKEN: v.optional(v.string()),
  HALLWAY_CONNECT: v.optional(v.string()),
  HALLWAY_BLANK: toggle("off"),
  HALLWAY_ADMIN_PASSWORD: v.optional(v.string()),
  HALLWAY_SECRET: v.optional(v.pipe(v.string(), v.minLength(16, "must have at least 16 characters"))),
  HALLWAY_PUBLIC_URL: v.optional(
    v.pipe(
      httpUrl,
      v.transform((text) => new URL(text).href.replace(/\/+$/, "")),
    ),
  ),
  HALLWAY_TRUST_PROXY: toggle("off"),
  HALLWAY_CORS_ORIGINS: v.pipe(
    v.optional(v.string(), "*"),
    v.check(
      (text) => text === "*" || splitList(text).every(isOrigin),
      "must be * or a list of origins such as https://example.org",
    ),
    v.transform((text) =>
      text === "*" ? ("*" as const) : splitList(text).map((origin) => new URL(origin).origin),
    ),
  ),
  HALLWAY_AUTH: v.pipe(
    v.optional(v.string(), "bearer,key"),
    v.transform(splitList),
    v.array(
      v.picklist(["bearer", "key", "basic", "digest"], "must list some of bearer, key, basic and digest"),
    ),
  ),
  HALLWAY_JWT_ISSUER: v.optional(v.string()),
  HALLWAY_JWT_AUDIENCE: v.optional(v.string()),
  HALLWAY_JWKS_URL: v.optional(
    v.pipe(
      v.string(),
      v.check((text) => isHttpUrl(text.split("?")[0] ?? ""), "must be an http or https URL"),
    ),
  ),
  HALLWAY_JWT_ROLE_CLAIM: v.optional(v.string()),
  HALLWAY_S3_ENDPOINT: v.optional(httpUrl),
  HALLWAY_S3_BUCKET: v.optional(v.string()),
  HALLWAY_S3_ACCESS_KEY_ID: v.optional(v.string()),
  HALLWAY_S3_SECRET_ACCESS_KEY: v.optional(v.string()),
  HALLWAY_S3_REGION: v.optional(v.string(), "auto"),
  HALLWAY_CACHE: toggle("on"),
  HALLWAY_EDGE_CACHE: v.pipe(
    v.optional(v.string(), "off"),
    v.regex(/^(off|\d{1,6})$/i, "must be a whole number of seconds, or off"),
    v.transform((text) => Number(text) || 0),
  ),
  HALLWAY_READ_REPLICAS: toggle("off"),
  HALLWAY_GUEST_WRITES: v.pipe(
    v.optional(v.string(), "3000"),
    v.regex(/^[1-9]\d{0,8}$/, "must be a whole number above 0"),
    v.transform(Number),
  ),
  HALLWAY_LISTENERS: v.optional(
    v.pipe(v.string(), v.regex(/^\d{1,9}$/, "must be a whole number"), v.transform(Number)),
  ),
  HALLWAY_RATE_LIMIT: toggle("on"),
  HALLWAY_PRIVATE_URLS: toggle("off"),
  HALLWAY_HISTORY_DAYS: v.pipe(
    v.optional(v.string(), "90"),
    v.regex(/^\d{1,5}(\.\d+)?$/, "must be a number of days, or 0 for no history"),
    v.transform(Number),
  ),
  HALLWAY_LOG: v.optional(v.picklist(["text", "json", "off"], "must be text, json or off"), "text"),
});

export type Settings = v.InferOutput<typeof Settings>;

/** Groups of settings that must be given together or not at all. */
const REQUIRED_TOGETHER: (keyof Settings)[][] = [
  ["HALLWAY_JWT_ISSUER", "HALLWAY_JWT_AUDIENCE", "HALLWAY_JWKS_URL"],
  ["HALLWAY_S3_ENDPOINT", "HALLWAY_S3_BUCKET", "HALLWAY_S3_ACCESS_KEY_ID", "HALLWAY_S3_SECRET_ACCESS_KEY"],
];

/** Reads the environment, or a Worker's variables. An empty value is the same as none. */
export function readSettings(environment: Record<string, unknown>): Settings {
  const given = Object.keys(Settings.entries)
    .filter((name) => (environment[name] ?? "") !== "")
    .map((name) => [name, String(environment[name])]);
  const { output, issues } = v.safeParse(Settings, Object.fromEntries(given));
  if (issues) throw new SettingError(`${issues[0].path?.[0].key} ${issues[0].message}`);
  for (const names of REQUIRED_TOGETHER) {
    const [set, unset] = [names.find((name) => output[name]), names.find((name) => !output[name])];
    if (set && unset) throw new SettingError(`${set} needs ${unset} too`);
  }
  return output;
}
