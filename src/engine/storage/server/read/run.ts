import type { SQL } from "drizzle-orm";
import type { Row } from "../../../schema/database.ts";
import type { Model } from "../../../schema/model.ts";
import type { Values } from "../../statement.ts";
import { bind } from "../compile.ts";
import type { ServerDatabase } from "../connection.ts";
import type { Flavour } from "../flavour.ts";

/** Only a resource with a `database` of its own can be on a server. */
export const serverFor = ({ resource }: Model): ServerDatabase => resource.database as ServerDatabase;

export async function readRows(flavour: Flavour, model: Model, query: SQL, values?: Values): Promise<Row[]> {
  const [rows = []] = await serverFor(model).read([bind(flavour, query, values)]);
  return rows;
}

/** Reads by some keys, leaving out those that the server refuses, such as a malformed `inet`. */
export async function readByKeys<T>(
  flavour: Flavour,
  keys: readonly string[],
  read: (keys: readonly string[]) => Promise<T[]>,
): Promise<T[]> {
  if (keys.length === 0) return [];
  try {
    return await read(keys);
  } catch (error) {
    if (!flavour.isBadValue(error)) throw error;
    // If the statement fails with no keys too, the fault is its own and must not pass for a missing record.
    if (keys.length === 1) return read([]);
    const half = Math.ceil(keys.length / 2);
    const first = await readByKeys(flavour, keys.slice(0, half), read);
    return [...first, ...(await readByKeys(flavour, keys.slice(half), read))];
  }
}
