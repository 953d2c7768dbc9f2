import { Problem } from "../../schema/problem.ts";
import type { Dialect } from "../dialect.ts";
import { serverReads } from "../server/dialect.ts";
import { postgresFlavour } from "./flavour.ts";

const refuseWrite = (): Promise<never> => Promise.reject(new Problem(501, "This database can only be read"));

export const postgresDialect: Dialect = {
  ...serverReads(postgresFlavour),
  load: refuseWrite,
  commit: refuseWrite,
  explainFailure: () => undefined,
};
