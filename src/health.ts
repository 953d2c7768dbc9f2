import * as v from "valibot";
import { appliedMigrations } from "../db/system.ts";
import { type Action, action, anyone, Problem } from "./index.ts";

const unhealthy = (detail: string, cause: unknown): Problem =>
  new Problem("unavailable", detail, { cause, headers: { "retry-after": "2" } });

/** `findDamage` says what is wrong with the database's file, on a platform that has one. */
export const healthCheck = (findDamage?: () => string | undefined): Action =>
  action({
    name: "health",
    description: "Whether the server can reach its database",
    authenticate: false,
    get: {
      summary: "Check the database",
      access: anyone,
      parameters: "any",
      output: v.object({ status: v.literal("ok") }),
      async handle({ db }) {
        const damage = findDamage?.();
        if (damage) throw unhealthy("The database is damaged. Restore a backup", new Error(damage));
        await db
          .select()
          .from(appliedMigrations)
          .get()
          .catch((cause: unknown) => {
            throw unhealthy("The database does not answer", cause);
          });
        return { status: "ok" };
      },
    },
  });
