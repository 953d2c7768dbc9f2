import { d1, worker } from "../../src/platform/cloudflare/index.ts";
import { oddities } from "./oddities.ts";

export default worker((env) => oddities(d1(env.DB), env.HALLWAY_ADMIN_PASSWORD));
