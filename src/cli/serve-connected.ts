import { type Platform, STAFF_ROLES, serverApp } from "../app.ts";
import { organiser } from "../conference/roles.ts";
import { allowedWrites, type Plan } from "../connect/plan.ts";
import { buildResources } from "../connect/resources.ts";
import { anyone } from "../index.ts";
import type { Settings } from "../settings.ts";
import { type Flags, printable } from "./command.ts";
import { connect } from "./connect.ts";
import { pages, type Served } from "./served.ts";
import type { Storage } from "./storage.ts";

function describeAccess(plans: Plan[], isPublic: boolean): string {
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
  const { database, label, plan, readSchemaState, builders } = await connect(flags);
  let plans: Plan[] = [];
  const app = serverApp({ ...storage, ...platform }, settings, {
    declaration: { name: "database", description: `The tables of ${label}`, home: "/admin", services: [] },
    roles: STAFF_ROLES,
    services: () =>
      buildResources(database, plans, flags["public-read"] ? anyone : organiser, organiser, builders),
    readState: readSchemaState,
    async refresh() {
      plans = await plan();
    },
  });
  await app.ready();
  return {
    app,
    hints: (origin) => [
      ["Database", printable(label)],
      ["Tables", `${plans.length}; ${describeAccess(plans, Boolean(flags["public-read"]))}`],
      ...pages(origin),
      ["API", `curl ${origin}/${plans[0]?.path}`],
    ],
    close: () => database.close(),
  };
}
