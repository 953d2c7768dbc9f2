import type { Dialect } from "../dialect.ts";
import { countChildren, find, findMatches, matchesFilter } from "./read/find.ts";
import { page } from "./read/page.ts";
import { commit } from "./write/commit.ts";
import { explainFailure } from "./write/failures.ts";
import { load } from "./write/load.ts";
import type { WriteFlavour } from "./write/write-flavour.ts";

export const serverDialect = (flavour: WriteFlavour): Dialect => ({
  async prepare() {
    throw new Error(
      "An app's own database has to be SQLite, D1 or libSQL. Give PostgreSQL or MySQL to each resource as its `database`.",
    );
  },
  page: (...args) => page(flavour, ...args),
  find: (...args) => find(flavour, ...args),
  matchesFilter: (...args) => matchesFilter(flavour, ...args),
  findMatches: (...args) => findMatches(flavour, ...args),
  countChildren: (...args) => countChildren(flavour, ...args),
  load: (...args) => load(flavour, ...args),
  commit: (...args) => commit(flavour, ...args),
  explainFailure: (error) => explainFailure(flavour, error),
});
