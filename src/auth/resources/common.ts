import * as v from "valibot";
import { check, type Rule, role } from "../../index.ts";
import { type Config, MIN_PASSWORD_LENGTH } from "../config.ts";

export const name = v.pipe(v.string(), v.maxLength(300), v.examples(["Signage"]));

export const username = v.pipe(
  v.string(),
  v.maxLength(100),
  v.regex(/^[^:\s\p{Cc}]+( [^:\s\p{Cc}]+)*$/u, "Must have no colon or control character"),
  v.examples(["ada"]),
);

export const password = v.pipe(
  v.string(),
  v.minLength(MIN_PASSWORD_LENGTH),
  v.maxLength(1024),
  v.metadata({ trim: false, format: "password" }),
);

function parseInstant(text: string): string | undefined {
  try {
    return new Date(
      Temporal.Instant.from(/^\d{4}-\d\d-\d\d$/.test(text) ? `${text}T00:00Z` : text).epochMilliseconds,
    ).toISOString();
  } catch {
    return undefined;
  }
}

export const instant = v.pipe(
  v.string(),
  check(
    "dateInvalidDate",
    (text: string) => /^\d/.test(parseInstant(text) ?? ""),
    "Must be an RFC 3339 time, such as 2027-05-14T18:00:00Z",
  ),
  v.transform(parseInstant),
);

/** The member that holds the id of the linked record, such as `speaker_id`, if users have one. */
export const linkEntries = ({ link }: Config): v.ObjectEntries =>
  link ? { [`${link.resource}_id`]: v.optional(v.pipe(v.number(), v.safeInteger(), v.minValue(1))) } : {};

/** The options of users, clients and keys alike, which need the administrator's role and the `admin` scope. */
export function adminOnly({ roles }: Config): {
  scope: string;
  lists: boolean;
  access: Record<"read" | "create" | "update" | "delete", Rule>;
} {
  const admin = role(roles[0]);
  return {
    scope: "admin",
    lists: false,
    access: { read: admin, create: admin, update: admin, delete: admin },
  };
}
