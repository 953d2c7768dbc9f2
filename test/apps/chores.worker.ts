import { d1, worker } from "../../src/platform/cloudflare/index.ts";
import { chores } from "./chores.ts";

const app = worker(({ DB }) => chores({ database: d1(DB) }));

export default {
  /** `/trigger` stands in for a cron trigger, which finds a chore that no request wrote. */
  async fetch(request, env, lifetime) {
    if (!request.url.endsWith("/trigger")) return app.fetch(request, env, lifetime);
    await env.DB.prepare("insert into chores (id) values (99)").run();
    await app.scheduled({}, env);
    return new Response(null, { status: 204 });
  },
};
