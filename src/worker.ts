import { createClient } from "@libsql/client/web";
import { conferenceApp } from "./app.ts";
import type { LiveApp } from "./builder/live.ts";
import { logger } from "./log.ts";
import {
  clientAddress,
  type D1Binding,
  d1,
  type R2Binding,
  r2,
  worker,
} from "./platform/cloudflare/index.ts";
import { libsql } from "./platform/libsql.ts";
import { readSettings, SettingError } from "./settings.ts";

type Bindings = Record<string, unknown> & { DB: D1Binding; FILES: R2Binding };

function build(env: Bindings): LiveApp {
  const settings = readSettings(env);
  const { HALLWAY_DATABASE_URL: url, HALLWAY_DATABASE_TOKEN: authToken } = settings;
  if (url?.startsWith("file:"))
    throw new SettingError("HALLWAY_DATABASE_URL cannot be a file: URL on Workers");
  // A WebSocket would not outlive its request, and a libSQL server speaks HTTP at the same address.
  const client = url && createClient({ url: url.replace(/^ws/, "http"), authToken });
  const platform = {
    database: client ? libsql(client) : d1(env.DB, { replicas: settings.HALLWAY_READ_REPLICAS }),
    files: r2(env.FILES),
    // These limits fit in a Worker's memory. docs/deployment.md says how they were measured.
    importLimits: { bytes: 5 * 2 ** 20, talks: 5000 },
    restoreBytes: 14 * 2 ** 20,
    address: clientAddress,
    addressIsFinal: true,
    log: logger(settings.HALLWAY_LOG, console.log),
  };
  return conferenceApp(platform, settings);
}

/** A Worker cannot refuse to start, so a bad setting is reported in the response to every request. */
function settingErrorResponse({ url }: Request, { message: detail }: SettingError): Response {
  const { origin, pathname: instance } = new URL(url);
  return Response.json(
    { type: `${origin}/problems/unavailable`, title: "Service Unavailable", status: 503, detail, instance },
    {
      status: 503,
      headers: {
        "content-type": "application/problem+json",
        "cache-control": "no-store",
        "access-control-allow-origin": "*",
      },
    },
  );
}

export default worker((env: Bindings) => {
  try {
    return build(env);
  } catch (error) {
    if (!(error instanceof SettingError)) throw error;
    return { fetch: (request) => settingErrorResponse(request, error) };
  }
});
