import { disk, sqlite } from "../../src/platform/bun/index.ts";
import { shop } from "./shop.ts";

const { HALLWAY_DATA: data, HALLWAY_ADMIN_PASSWORD: password } = process.env;
const { fetch } = shop({ database: sqlite(`${data}/shop.db`), files: disk(`${data}/files`) }, password);
console.log(`The shop is serving at ${Bun.serve({ hostname: "127.0.0.1", port: 0, fetch }).url}`);
