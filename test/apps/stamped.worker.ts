import { d1, worker } from "../../src/platform/cloudflare/index.ts";
import { stamped } from "./stamped.ts";

export default worker((env) => stamped(d1(env.DB)));
