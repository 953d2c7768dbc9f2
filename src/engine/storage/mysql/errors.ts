import type { Failure } from "../server/connection.ts";
import type { Flavour } from "../server/flavour.ts";

/** Error numbers. Those from 3000 to 3999 are MySQL's alone, and those from 4000 are MariaDB's. */
const NUMBERS: [Failure["kind"], number[]][] = [
  ["unique", [1062, 1586]],
  ["null", [1048, 1263, 1364, 1423]],
  ["check", [1369, 1526, 3819, 4025]],
  ["foreign key", [1216, 1217, 1451, 1452]],
  ["value", [1264, 1265, 1292, 1300, 1365, 1366, 1367, 1406, 1411, 1416, 1690, 3140, 3548, 3643, 3854, 3988]],
  ["computed", [1906, 3105]],
  ["raised", [1643, 1644]],
  ["unsupported", [1288, 1348, 1393, 1394, 1395, 1442, 1471]],
  ["too large", [1118, 1153, 1301]],
  ["contention", [1020, 1213]],
  ["denied", [1044, 1142, 1143, 1227, 1370]],
  ["read-only", [1036, 1290, 1792, 1836]],
  ["timeout", [1205, 1317, 1969, 3024]],
  ["outage", [1021, 1040, 1045, 1053, 1114, 1203, 1226, 1927]],
];

/** MySQL names a column or constraint only in its message, after any value that it quotes. */
const COLUMN =
  /^(?:.*(?:for (?:generated )?|of the )column|Column|Field) (?:`.*`\.)?['`](.+?)['`](?: |\. |\.?$)/s;
const CONSTRAINT = /^.*(?:for key|CONSTRAINT|Check constraint) ['`](.+?)['`](?: |$)/s;
const CHILD_TABLE = /constraint fails \(`(.+?)`\.`(.+?)`, CONSTRAINT/;

export const classifyError: Flavour["classifyError"] = ({ errno = 0, sqlState, message }) => {
  const [listed] = NUMBERS.find(([, numbers]) => numbers.includes(errno)) ?? [];
  // A trigger's SIGNAL may carry any number.
  const kind = sqlState?.startsWith("45") ? "raised" : (listed ?? (sqlState?.startsWith("22") && "value"));
  if (!kind) return undefined;
  const [, schema, table] = CHILD_TABLE.exec(message) ?? [];
  const isAboutColumn = kind === "null" || kind === "value" || kind === "computed";
  return isAboutColumn
    ? { kind, column: COLUMN.exec(message)?.[1] }
    : { kind, schema, table, constraint: CONSTRAINT.exec(message)?.[1] };
};
