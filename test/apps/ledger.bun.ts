import { disk, sqlite } from "../../src/platform/bun/index.ts";
import { ledger } from "./ledger.ts";

const data = process.env.HALLWAY_DATA;
const { fetch } = ledger({ database: sqlite(`${data}/ledger.db`), files: disk(`${data}/files`) });
console.log(`The ledger is serving at ${Bun.serve({ hostname: "127.0.0.1", port: 0, fetch }).url}`);
