import type { Dialect } from "../dialect.ts";
import { serverReads } from "../server/dialect.ts";
import { serverWrites } from "../server/write/dialect.ts";
import { postgresFlavour } from "./flavour.ts";
import { postgresWriting } from "./writing.ts";

export const postgresDialect: Dialect = { ...serverReads(postgresFlavour), ...serverWrites(postgresWriting) };
