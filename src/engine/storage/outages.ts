import { Problem } from "../schema/problem.ts";
import { describeError, isStatementError } from "./sqlite/driver-error.ts";

interface Outage {
  /** What a client is told. */
  detail: string;
  /** Whether it usually passes within a moment, so that a read is worth repeating. */
  brief: boolean;
}

const anyOf = (...patterns: RegExp[]): RegExp =>
  new RegExp(patterns.map(({ source }) => source).join("|"), "i");

const INTERRUPTED = anyOf(
  // D1
  /object to be reset|was reset|reset because|transient issue|Network connection lost/,
  /Can't read from request stream|Replica disconnected|internal error; reference|D1_ERROR: internal error/,
  // libSQL
  /SERVER_ERROR|STREAM_EXPIRED|TRANSACTION_TIMEOUT|HRANA_(WEBSOCKET|CLOSED)_ERROR/,
  // R2 and S3
  /\((10001|10043)\)|^(ServiceUnavailable|SlowDown|InternalError|RequestTimeout) /,
  // The network
  /ECONNRE|ETIMEDOUT|EPIPE|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH/,
  /Connection(Refused|Closed)|FailedToOpenSocket|fetch failed/,
);

/** The first that matches is the cause. */
const OUTAGES: [pattern: RegExp, detail: string, brief?: boolean][] = [
  [/SQLITE_(BUSY|LOCKED)|database (table )?is locked/i, "The database is locked by another writer"],
  [/SQLITE_READONLY|readonly database/i, "The database is read-only"],
  [
    /SQLITE_FULL|disk is full|ENOSPC|EDQUOT|exceeded (D1's )?maximum (DB size|account storage)/i,
    "Storage is full",
  ],
  [
    /SQLITE_(NOTADB|CORRUPT)|disk image is malformed/i,
    "The database file is damaged, and must be restored from a backup",
  ],
  [/SQLITE_(IOERR|CANTOPEN)|disk I\/O|unable to open/i, "The database file cannot be read or written"],
  [/overloaded|HTTP status 429|\(10058\)/i, "Storage is overloaded"],
  [/exceeded D1's free tier/i, "The database has used up its daily allowance"],
  [/SERVER_ERROR.*HTTP status 40[13]/, "The database refuses this server's token"],
  [INTERRUPTED, "Storage is out of reach", true],
];

/** Why storage cannot serve just now, if that is what an error says. */
export function findOutage(error: unknown): Outage | undefined {
  if (isStatementError(error)) return undefined;
  const text = describeError(error);
  const [, detail, brief = false] = OUTAGES.find(([pattern]) => pattern.test(text)) ?? [];
  return detail === undefined ? undefined : { detail, brief };
}

export const unavailable = (reason: string, cause: unknown, advice = "Try again later"): Problem =>
  new Problem("unavailable", `${reason}. ${advice}.`, { cause, headers: { "retry-after": "2" } });
