import { Problem } from "../schema/problem.ts";
import { addedDialects } from "./dialect.ts";
import { sqliteDialect } from "./sqlite/dialect.ts";

/** What a client may be told of any error. The original is kept as the cause, for the log. */
export function asProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  for (const dialect of [...addedDialects, sqliteDialect]) {
    const problem = dialect.explainFailure(error);
    if (problem) return problem;
  }
  return new Problem("internal", "The server failed to answer this request.", { cause: error });
}
