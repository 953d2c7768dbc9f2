import { sqlite } from "../../src/platform/bun/index.ts";
import { depot } from "./depot.ts";

const { fetch } = depot({ database: sqlite(`${process.env.HALLWAY_DATA}/depot.db`) });
console.log(`The depot is serving at ${Bun.serve({ hostname: "127.0.0.1", port: 0, fetch }).url}`);
