import type { Dialect } from "../../dialect.ts";
import { commit } from "./commit.ts";
import { explainFailure } from "./failures.ts";
import { load } from "./load.ts";
import type { WriteFlavour } from "./write-flavour.ts";

/** The part of a server's dialect that writes. */
export const serverWrites = (flavour: WriteFlavour): Pick<Dialect, "load" | "commit" | "explainFailure"> => ({
  load: (...args) => load(flavour, ...args),
  commit: (...args) => commit(flavour, ...args),
  explainFailure: (error) => explainFailure(flavour, error),
});
