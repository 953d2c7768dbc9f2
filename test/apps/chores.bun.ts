import { sqlite } from "../../src/platform/bun/index.ts";
import { chores } from "./chores.ts";

const { fetch } = chores({ database: sqlite(`${process.env.HALLWAY_DATA}/chores.db`) });
console.log(`The chores are serving at ${Bun.serve({ hostname: "127.0.0.1", port: 0, fetch }).url}`);
