import { createConnection } from "mysql2";
import type { Row } from "../../engine/schema/database.ts";
import { withDialect } from "../../engine/storage/dialect.ts";
import { mysqlDialect } from "../../engine/storage/mysql/dialect.ts";
import type { ServerDatabase, ServerErrorFields } from "../../engine/storage/server/connection.ts";
import type { OpenClient, Param } from "../server/connection.ts";
import type { ServerAddress } from "../server/url.ts";
import { hyperdrive } from "./hyperdrive.ts";

export { mysqlValue } from "../../connect/server/values.ts";

/** A placeholder, or a name, text or comment in which a question mark is not one. */
const TOKENS = /\?|`[^`]*`|'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|\/\*.*?\*\/|(?:--\s|#)[^\n]*/gs;

/** Doubling, unlike a backslash, cannot end the text early under any `sql_mode`. */
const toLiteral = (value: Param): string =>
  typeof value === "string" ? `'${value.replace(/['\\]/g, "$&$&")}'` : `${value}`;

/** Writes the parameters into the statement, since Hyperdrive does not carry MySQL's prepared statements. */
function inlineParams(sql: string, params: Param[]): string {
  let next = 0;
  const text = sql.replace(TOKENS, (token) => (token === "?" ? toLiteral(params[next++] ?? null) : token));
  if (next !== params.length) throw new Error(`The statement takes ${next} parameters, not ${params.length}`);
  return text;
}

function readError(error: unknown): ServerErrorFields {
  const { sqlState, errno } = error as ServerErrorFields;
  return sqlState ? { sqlState, errno } : {};
}

const openClient: OpenClient = ({ host, port, user, password, database, allowPublicKeyRetrieval }) => {
  let isClosed = false;
  let isAwaitingServer = true;
  const connection = createConnection({
    host,
    port,
    user,
    password,
    database,
    allowPublicKeyRetrieval,
    // Workers forbid the generated code that mysql2 reads rows with.
    disableEval: true,
    supportBigNumbers: true,
    // Under IGNORE_SPACE, which mysql2 asks for, the names of functions become reserved words.
    flags: ["-IGNORE_SPACE", "-LOCAL_FILES"],
  });
  connection.on("error", () => (isClosed = true));
  const promises = connection.promise();
  return {
    ready: promises.connect(),
    async query(sql, params) {
      isAwaitingServer = true;
      const [rows] = await promises
        .query(inlineParams(sql, params))
        .finally(() => (isAwaitingServer = false));
      return Array.isArray(rows) ? (rows as Row[]) : [];
    },
    readError,
    isUsable: () => !isClosed,
    // The server logs a connection that is cut, but a polite end would wait for an answer that may never come.
    close: async () => (isAwaitingServer ? connection.destroy() : promises.end()),
  };
};

/**
 * A MySQL or MariaDB database, through a Hyperdrive binding or its connection string.
 *
 * @example worker((env: Env) => createApp({ apis: [shop(mysql(env.HYPERDRIVE))], database: d1(env.DB) }))
 */
export function mysql(url: ServerAddress): ServerDatabase {
  return withDialect(hyperdrive("mysql", url, openClient), mysqlDialect);
}
