import { sql } from "drizzle-orm";
import * as v from "valibot";
import { action, anyone, Problem, rows } from "./index.ts";

const PROBE = sql`select count(*) from hallway_migrations`;

export const health = action({
  name: "health",
  description: "Whether the server can reach its database",
  authenticate: false,
  get: {
    summary: "Check the database",
    access: anyone,
    parameters: "any",
    output: v.object({ status: v.literal("ok") }),
    async handle({ database }) {
      await rows(database, PROBE).catch((cause: unknown) => {
        throw new Problem("unavailable", "The database does not answer", {
          cause,
          headers: { "retry-after": "2" },
        });
      });
      return { status: "ok" };
    },
  },
});
