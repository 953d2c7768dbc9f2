import createClient from "postgres";
import type { Row } from "../../engine/schema/database.ts";
import { withDialect } from "../../engine/storage/dialect.ts";
import { postgresDialect } from "../../engine/storage/postgres/dialect.ts";
import type { ServerDatabase, ServerErrorFields } from "../../engine/storage/server/connection.ts";
import type { OpenClient } from "../server/connection.ts";
import type { ServerAddress } from "../server/url.ts";
import { hyperdrive } from "./hyperdrive.ts";

export { postgresValue } from "../../connect/server/values.ts";

function readError(error: unknown): ServerErrorFields {
  if (!(error instanceof createClient.PostgresError)) return {};
  return {
    sqlState: error.code,
    constraint: error.constraint_name,
    column: error.column_name,
    table: error.table_name,
    schema: error.schema_name,
    detail: error.detail,
  };
}

const openClient: OpenClient = ({ host, port, user, password, database, startup }) => {
  let isClosed = false;
  let reserved: createClient.ReservedSql;
  const sql = createClient({
    host,
    port,
    user,
    password,
    database,
    connection: startup,
    max: 1,
    fetch_types: false,
    onnotice: () => {},
    onclose: () => (isClosed = true),
  });
  return {
    ready: sql.reserve().then((connection) => (reserved = connection)),
    query: async (text, params) => reserved.unsafe<Row[]>(text, params),
    readError,
    isUsable: () => !isClosed,
    close: () => sql.end({ timeout: 0 }),
  };
};

/**
 * A PostgreSQL database, through a Hyperdrive binding or its connection string.
 *
 * @example worker((env: Env) => createApp({ apis: [shop(postgres(env.HYPERDRIVE))], database: d1(env.DB) }))
 */
export function postgres(url: ServerAddress): ServerDatabase {
  return withDialect(hyperdrive("postgres", url, openClient), postgresDialect);
}
