import type { Dialect } from "../dialect.ts";
import type { Flavour } from "./flavour.ts";
import { countChildren, find, findMatches, matchesFilter } from "./read/find.ts";
import { page } from "./read/page.ts";
import { commit } from "./write/commit.ts";
import { explainFailure } from "./write/failures.ts";
import { load } from "./write/load.ts";

export const serverDialect = (flavour: Flavour): Dialect => ({
  page: (...args) => page(flavour, ...args),
  find: (...args) => find(flavour, ...args),
  matchesFilter: (...args) => matchesFilter(flavour, ...args),
  findMatches: (...args) => findMatches(flavour, ...args),
  countChildren: (...args) => countChildren(flavour, ...args),
  load: (...args) => load(flavour, ...args),
  commit: (...args) => commit(flavour, ...args),
  explainFailure: (error) => explainFailure(flavour, error),
});
