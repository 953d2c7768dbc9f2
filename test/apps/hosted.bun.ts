import { sqlite } from "../../src/platform/bun/index.ts";
import { hosted } from "./hosted.ts";

const { fetch } = hosted(sqlite(`${process.env.HALLWAY_DATA}/board.db`), process.env.HALLWAY_ADMIN_PASSWORD);
console.log(`The board is serving at ${Bun.serve({ hostname: "127.0.0.1", port: 0, fetch }).url}`);
