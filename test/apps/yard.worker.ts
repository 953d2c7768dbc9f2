import { createClient } from "@libsql/client/web";
import { d1, r2, worker } from "../../src/platform/cloudflare/index.ts";
import { libsql } from "../../src/platform/libsql.ts";
import { yard } from "./yard.ts";

export default worker(({ DB, FILES, HALLWAY_DATABASE_URL: url }) =>
  yard({ database: url ? libsql(createClient({ url })) : d1(DB), files: r2(FILES) }),
);
