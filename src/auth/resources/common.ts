import * as v from "valibot";
import { type Rule, role } from "../../index.ts";
import { type Config, MIN_PASSWORD_LENGTH } from "../config.ts";

export const name = v.pipe(v.string(), v.maxLength(300), v.examples(["Signage"]));

export const password = v.pipe(
  v.string(),
  v.minLength(MIN_PASSWORD_LENGTH),
  v.maxLength(1024),
  v.metadata({ trim: false, format: "password" }),
);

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
