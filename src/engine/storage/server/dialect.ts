import type { Dialect } from "../dialect.ts";
import type { Flavour } from "./flavour.ts";
import { find, matchesFilter } from "./read/find.ts";
import { countChildren, findMatches } from "./read/lookups.ts";
import { page } from "./read/page.ts";

/** The part of a server's dialect that only reads. */
export const serverReads = (flavour: Flavour): Omit<Dialect, "load" | "commit" | "explainFailure"> => ({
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
});
