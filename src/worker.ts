import { createClient } from "@libsql/client/web";
import { conferenceApp } from "./app.ts";
import type { App } from "./index.ts";
import { logger } from "./log.ts";
import { clientAddress, type D1Binding, d1, type R2Binding, r2 } from "./platform/cloudflare/index.ts";
import { libsql } from "./platform/libsql.ts";
import { readSettings, SettingError } from "./settings.ts";

type Bindings = Record<string, unknown> & { DB: D1Binding; FILES: R2Binding };

function build(env: Bindings): App {
  // Cloudflare's own header gives the address, whatever a client forwards.
  const settings = { ...readSettings(env), HALLWAY_TRUST_PROXY: false };
  const { HALLWAY_DATABASE_URL: url, HALLWAY_DATABASE_TOKEN: authToken } = settings;
  if (url?.startsWith("file:"))
    throw new SettingError("HALLWAY_DATABASE_URL cannot be a file: URL on Workers");
  const platform = {
    database: url ? libsql(createClient({ url, authToken })) : d1(env.DB),
    files: r2(env.FILES),
    importBytes: 6 * 2 ** 20,
    restoreBytes: 16 * 2 ** 20,
    address: clientAddress,
    log: logger(settings.HALLWAY_LOG, console.log),
  };
  return conferenceApp(platform, settings);
}

let app: App | undefined;

export default {
  fetch(request: Request, env: Bindings): Response | Promise<Response> {
    try {
      app ??= build(env);
    } catch (error) {
      if (!(error instanceof SettingError)) throw error;
      // A Worker has no start-up to stop, so each request says what is wrong.
      const { origin, pathname: instance } = new URL(request.url);
      const problem = {
        type: `${origin}/problems/unavailable`,
        title: "Service Unavailable",
        status: 503,
        detail: error.message,
        instance,
      };
      return Response.json(problem, {
        status: 503,
        headers: { "content-type": "application/problem+json", "access-control-allow-origin": "*" },
      });
    }
    return app.fetch(request, env);
  },
};
