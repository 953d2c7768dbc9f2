import { ServerError, type ServerErrorFields } from "../../engine/storage/server/connection.ts";
import type { ServerSettings } from "./url.ts";

export const OUT_OF_REACH = "The database is out of reach";
export const TOO_SLOW = "The database took too long to answer";
export const BUSY = "The database is busy";

/** The errors by which a server says that it cannot serve, as SQLSTATEs and as MySQL's numbers. */
const OUTAGES: [outage: string, sqlState: RegExp, errnos: number[]][] = [
  [BUSY, /^53(200|300|400)/, [1040, 1041, 1203, 1226, 1461]],
  [TOO_SLOW, /^(57014|55P03)/, [1205, 1317, 1969, 3024, 3699]],
  ["The database has too little memory for these rows", /^HY001/, [1037, 1038]],
  ["Storage is full", /^53100/, [1021, 1114]],
  [OUT_OF_REACH, /^(080|57P)/, [1053, 1152, 1927, 4031]],
];

/** The drivers' own codes for a connection that has failed. */
const CONNECTION_FAULT = /CONNECT|TIMEOUT|^E(CONN|PIPE|TIMEDOUT|HOST|NET)/;

/** PostgreSQL's errors for a prepared statement that is missing or doubled, as when sessions are shared. */
const LOST_STATEMENT = /^(26000|42P05)/;

function findOutage({ sqlState = "", errno }: ServerErrorFields): string | undefined {
  return OUTAGES.find(([, states, errnos]) => (errno ? errnos.includes(errno) : states.test(sqlState)))?.[0];
}

/** Reads a failed statement's error. `fields` is what the server sent, which each driver names differently. */
export function toServerError(error: unknown, fields: ServerErrorFields): ServerError {
  const { message, code } = error as { message: string; code?: unknown };
  if (LOST_STATEMENT.test(fields.sqlState ?? "")) {
    return new ServerError(
      `${message}. Behind a pooler such as PgBouncer, add pooler=true to the URL`,
      fields,
    );
  }
  if (fields.sqlState) return new ServerError(message, { ...fields, outage: findOutage(fields) });
  const isLost = CONNECTION_FAULT.test(`${code}`) || /connection|socket/i.test(message);
  return new ServerError(message, { outage: isLost ? OUT_OF_REACH : undefined });
}

/** Plainer words for some of Bun's errors. */
const REASONS: Record<string, string> = {
  ERR_POSTGRES_CONNECTION_REFUSED: "no server answers at that address",
  ERR_MYSQL_CONNECTION_REFUSED: "no server answers at that address",
  ERR_MYSQL_AUTHENTICATION_FAILED: "the handshake failed, as it does when TLS is required but not offered",
  ERR_MYSQL_PUBLIC_KEY_RETRIEVAL_NOT_ALLOWED:
    "this account needs TLS, or allowPublicKeyRetrieval=true in the URL on a network that you trust",
};

/** One line for whoever runs the server. A client is told only that the database is out of reach. */
export function cannotConnect({ kind, host, port, socket }: ServerSettings, error: unknown): ServerError {
  const server = kind === "postgres" ? "PostgreSQL" : "MySQL";
  const { message, code } = error as { message: string; code?: string };
  const reason = REASONS[code ?? ""] ?? message;
  return new ServerError(
    `Cannot connect to ${server} at ${socket ?? `${host}:${port}`}: ${reason.split("\n")[0]}`,
    {
      outage: OUT_OF_REACH,
    },
  );
}
