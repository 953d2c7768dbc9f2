import { d1, r2, worker } from "../../src/platform/cloudflare/index.ts";
import { ledger } from "./ledger.ts";

export default worker((env) => ledger({ database: d1(env.DB), files: r2(env.FILES) }));
