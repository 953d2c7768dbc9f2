import { serverDialect } from "../server/dialect.ts";
import { mysqlWriting } from "./writing.ts";

export const mysqlDialect = serverDialect(mysqlWriting);
