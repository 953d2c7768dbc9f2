import { serverDialect } from "../server/dialect.ts";
import { postgresWriting } from "./writing.ts";

export const postgresDialect = serverDialect(postgresWriting);
