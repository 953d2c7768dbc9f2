import { Problem } from "../../../schema/problem.ts";
import { ServerError } from "../connection.ts";

/** Why a server refused a statement, in terms that PostgreSQL and MySQL share. */
export interface Failure {
  kind:
    | "unique"
    | "null"
    | "check"
    | "foreign key"
    /** A column cannot hold the value. */
    | "value"
    /** A value was given for a column that the server computes. */
    | "computed"
    /** A trigger or function raised an error of its own. */
    | "raised"
    /** The table or view takes no such write. */
    | "unsupported"
    | "too large"
    /** A deadlock or a serialization failure, after which the whole write can be tried again. */
    | "contention"
    | "denied"
    | "read-only"
    | "timeout"
    | "outage";
  /** Where it happened, as far as the server says. */
  schema?: string | undefined;
  table?: string | undefined;
  column?: string | undefined;
  constraint?: string | undefined;
}

export type ClassifyError = (error: ServerError) => Failure | undefined;

/** What a client is told of a failure that cannot be traced to a field. */
export function explainFailure(
  { classifyError }: { classifyError: ClassifyError },
  error: unknown,
): Problem | undefined {
  if (!(error instanceof ServerError)) return undefined;
  const failure = classifyError(error);
  const options = { cause: error };
  const unavailable = (reason: string): Problem =>
    new Problem("unavailable", `${reason}. Try again later.`, {
      ...options,
      headers: { "retry-after": "2" },
    });
  if (error.outage) return unavailable(error.outage);
  // A constraint's own message is left out, because it may quote values that the caller cannot read.
  const constraint = failure?.constraint ? `the constraint "${failure.constraint}"` : undefined;
  switch (failure?.kind) {
    case "unique":
    case "null":
    case "check":
    case "foreign key":
      return new Problem(
        "conflict",
        constraint ? `The write breaks ${constraint} of the database` : error.message,
        options,
      );
    case "raised":
      return new Problem("conflict", error.message, options);
    case "value":
    case "computed":
      return new Problem("unprocessable", `The database cannot use a value (${error.message})`, options);
    case "unsupported":
      return new Problem("conflict", `The database's schema does not allow this (${error.message})`, options);
    case "too large":
      return new Problem(
        "too-large",
        `A record is larger than the database allows (${error.message})`,
        options,
      );
    case "denied":
      return new Problem(
        "forbidden",
        "The database does not allow this server's account to do that",
        options,
      );
    case "read-only":
      return new Problem("forbidden", "The database is read-only", options);
    case "contention":
      return unavailable("The database is busy with other writers");
    case "timeout":
      return unavailable("The database took too long, or waited too long for another writer");
    case "outage":
      return unavailable("The database cannot serve just now");
    default:
      return undefined;
  }
}

/** For an outage during a commit, after which it is not safe simply to send the write again. */
export const unknownOutcome = (error: ServerError): Problem =>
  new Problem(
    "unavailable",
    `${error.outage}. The write may have been stored, so check before you send it again.`,
    {
      cause: error,
      headers: { "retry-after": "2" },
    },
  );
