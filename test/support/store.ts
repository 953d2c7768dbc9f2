import { Database } from "bun:sqlite";
import { readFileSync } from "node:fs";
import { ROOT, scratch } from "./processes.ts";

/** A new file with the fixture's tables. */
export function storeDatabase() {
  const path = `${scratch()}/store.sqlite`;
  using database = new Database(path);
  database.run(readFileSync(`${ROOT}/test/fixtures/store.sql`, "utf8"));
  return path;
}
