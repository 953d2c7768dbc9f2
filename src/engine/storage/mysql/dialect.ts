import type { Dialect } from "../dialect.ts";
import { serverReads } from "../server/dialect.ts";
import { serverWrites } from "../server/write/dialect.ts";
import { mysqlFlavour } from "./flavour.ts";
import { mysqlWriting } from "./writing.ts";

export const mysqlDialect: Dialect = { ...serverReads(mysqlFlavour), ...serverWrites(mysqlWriting) };
