import { createClient } from "@libsql/client";
import { disk, sqlite } from "../../src/platform/bun/index.ts";
import { libsql } from "../../src/platform/libsql.ts";
import { yard } from "./yard.ts";

const { HALLWAY_DATA: data, HALLWAY_DATABASE_URL: url } = process.env;
const database = url ? libsql(createClient({ url })) : sqlite(`${data}/yard.db`);
const { fetch } = yard({ database, files: disk(`${data}/files`) });
console.log(`The yard is serving at ${Bun.serve({ hostname: "127.0.0.1", port: 0, fetch }).url}`);
