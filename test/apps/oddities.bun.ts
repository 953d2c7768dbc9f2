import { sqlite } from "../../src/platform/bun/index.ts";
import { oddities } from "./oddities.ts";

const { HALLWAY_DATA: data, HALLWAY_ADMIN_PASSWORD: password } = process.env;
const { fetch } = oddities(sqlite(`${data}/oddities.db`), password);
console.log(`The oddities are serving at ${Bun.serve({ hostname: "127.0.0.1", port: 0, fetch }).url}`);
