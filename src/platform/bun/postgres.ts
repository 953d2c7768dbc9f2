import { withDialect } from "../../engine/storage/dialect.ts";
import { postgresDialect } from "../../engine/storage/postgres/dialect.ts";
import type { ServerDatabase } from "../../engine/storage/server/connection.ts";
import { serverDatabase } from "../server/database.ts";
import { boundedPool } from "../server/pool.ts";
import { parseServerUrl, type ServerAddress } from "../server/url.ts";
import { openBunClient } from "./sql-client.ts";

export { postgresValue } from "../../connect/server/values.ts";

/**
 * A PostgreSQL database. It connects at its first use.
 *
 * @example resource({ table: products, database: postgres("postgres://app@db.example.org/shop") })
 */
export function postgres(url: ServerAddress): ServerDatabase {
  return withDialect(
    serverDatabase(parseServerUrl("postgres", url, process.env), openBunClient, boundedPool),
    postgresDialect,
  );
}
