import { type Platform, STAFF_ROLES, serverApp } from "../app.ts";
import { connectedHost } from "../connect/host.ts";
import { allowedWrites, type Plan } from "../connect/plan.ts";
import type { Settings } from "../settings.ts";
import { type Flags, printable } from "./command.ts";
import { connect, warn } from "./connect.ts";
import { pages, type Served } from "./served.ts";
import type { Storage } from "./storage.ts";

function describeAccess(plans: Plan[], isPublic: boolean): string {
  if (plans.some(({ service }) => service?.access)) return "the definition says who may do what";
  if (plans.every(({ table }) => allowedWrites(table).length === 0))
    return isPublic ? "anyone reads; none can be written" : "reading needs a login; none can be written";
  return isPublic ? "anyone reads; writing needs a login" : "reading and writing need a login";
}

export async function serveConnected(
  flags: Flags,
  storage: Storage,
  settings: Settings,
  platform: Partial<Platform>,
): Promise<Served> {
  const source = await connect(flags);
  const { database, label } = source;
  const isPublic = Boolean(flags["public-read"]);
  const host = connectedHost({
    source,
    own: storage.database,
    read: isPublic ? "anyone" : "organiser",
    write: "organiser",
    warn,
  });
  const app = serverApp({ ...storage, ...platform }, settings, { ...host, roles: STAFF_ROLES });
  await app.ready();
  return {
    app,
    hints: (origin) => [
      ["Database", printable(label)],
      ["Tables", `${host.served().length}; ${describeAccess(host.served(), isPublic)}`],
      ...pages(origin),
      ["API", `curl ${origin}/${host.served()[0]?.path ?? ""}`],
    ],
    close: () => database.close(),
  };
}
