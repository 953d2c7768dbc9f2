import { withDialect } from "../../engine/storage/dialect.ts";
import { mysqlDialect } from "../../engine/storage/mysql/dialect.ts";
import type { ServerDatabase } from "../../engine/storage/server/connection.ts";
import { serverDatabase } from "../server/database.ts";
import { boundedPool } from "../server/pool.ts";
import { parseServerUrl, type ServerAddress } from "../server/url.ts";
import { openBunClient } from "./sql-client.ts";

export { mysqlValue } from "../../connect/server/values.ts";

/**
 * A MySQL or MariaDB database. It connects at its first use.
 *
 * @example resource({ table: products, database: mysql("mysql://app@db.example.org/shop") })
 */
export function mysql(url: ServerAddress): ServerDatabase {
  return withDialect(serverDatabase(parseServerUrl("mysql", url), openBunClient, boundedPool), mysqlDialect);
}
