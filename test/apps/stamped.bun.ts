import { sqlite } from "../../src/platform/bun/index.ts";
import { stamped } from "./stamped.ts";

const { fetch } = stamped(sqlite(`${process.env.HALLWAY_DATA}/stamped.db`));
console.log(`The motto is serving at ${Bun.serve({ hostname: "127.0.0.1", port: 0, fetch }).url}`);
