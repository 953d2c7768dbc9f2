import type { Dialect } from "../dialect.ts";
import { explainFailure } from "./failures.ts";
import { prepare } from "./prepare.ts";
import { find, matchesFilter } from "./read/find.ts";
import { countChildren, findMatches } from "./read/lookups.ts";
import { page } from "./read/page.ts";
import { commit } from "./write/commit.ts";
import { load } from "./write/load.ts";

/** For a SQLite file, D1 and libSQL. D1 has no interactive transaction, so a write is one batch with guards. */
export const sqliteDialect: Dialect = {
  prepare,
  page,
  find,
  load,
  commit,
  matchesFilter,
  findMatches,
  countChildren,
  explainFailure,
};
