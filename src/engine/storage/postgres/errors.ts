import type { Failure } from "../server/connection.ts";
import type { Flavour } from "../server/flavour.ts";

/** By SQLSTATE, or by its first two characters, which are its class. */
const KINDS: Record<string, Failure["kind"]> = {
  "08": "outage",
  "0A": "unsupported",
  "22": "value",
  "23": "check",
  "23001": "foreign key",
  "23502": "null",
  "23503": "foreign key",
  "23505": "unique",
  "23P01": "unique",
  "25006": "read-only",
  "25P03": "timeout",
  "27": "unsupported",
  "28": "outage",
  "3D": "outage",
  "40001": "contention",
  "40P01": "contention",
  "42501": "denied",
  "42809": "unsupported",
  "428C9": "computed",
  "44": "check",
  "53": "outage",
  "54000": "too large",
  "55000": "unsupported",
  "55P03": "timeout",
  "57": "outage",
  "57014": "timeout",
  "58": "outage",
};

/** The classes of the server's other errors. Any class beyond these is one that a trigger chose. */
const OWN_CLASSES = /^(0.|2[0-9BDF]|3[489BF]|4[02]|5[45]|72|F0|HV|XX)/;

export const classifyError: Flavour["classifyError"] = (error) => {
  const { sqlState, schema, table, column, constraint, message } = error;
  if (!sqlState) return undefined;
  const kind = KINDS[sqlState] ?? KINDS[sqlState.slice(0, 2)];
  // Only the message names a computed column.
  if (kind === "computed") return { kind, column: /"(.+?)"/.exec(message)?.[1] };
  if (kind) return { kind, schema, table, column, constraint };
  return OWN_CLASSES.test(sqlState) ? undefined : { kind: "raised" };
};
