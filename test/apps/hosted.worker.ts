import { d1, worker } from "../../src/platform/cloudflare/index.ts";
import { hosted } from "./hosted.ts";

export default worker((env) => hosted(d1(env.DB), env.HALLWAY_ADMIN_PASSWORD));
