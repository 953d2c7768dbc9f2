import migrations from "../../db/auth/migrations.json" with { type: "json" };
import { type Context, drizzleOf, type Plugin, type Scheme } from "../index.ts";
import { type AccountOptions, type Config, MIN_PASSWORD_LENGTH, resolveConfig } from "./config.ts";
import { authorizeAction } from "./oauth/authorize.ts";
import { tokenActions } from "./oauth/token.ts";
import { checkLimits, consume, toNetwork } from "./rate-limits.ts";
import { clientResource } from "./resources/client.ts";
import { keyResource } from "./resources/key.ts";
import { meAction } from "./resources/me.ts";
import { userResource } from "./resources/user.ts";
import { basic } from "./schemes/basic.ts";
import { bearer } from "./schemes/bearer.ts";
import { digest } from "./schemes/digest.ts";
import { key } from "./schemes/key.ts";
import { needingAuthorization } from "./schemes/needing-authorization.ts";
import { setUp } from "./set-up.ts";

export type { AccountOptions } from "./config.ts";
export { issuer } from "./schemes/issuer.ts";

/** In the order that they are tried. `key` comes before `bearer`, which refuses any token that it did not issue. */
const SCHEMES: Record<Config["schemes"][number], (config: Config) => Scheme> = { key, bearer, digest, basic };

async function limitGuestWrites(
  { guestWritesPerMinute = 60 }: Config,
  { db, address }: Context,
): Promise<void> {
  const limits = [{ name: `guest ${toNetwork(address)}`, max: guestWritesPerMinute, windowSeconds: 60 }];
  await checkLimits(db, "writes from this address", limits);
  await consume(db, "writes from this address", limits);
}

function warnOfShortPassword({ adminPassword, secondary }: Config): void {
  if (!adminPassword || adminPassword.length >= MIN_PASSWORD_LENGTH || secondary) return;
  console.warn(
    `Warning: the admin password that is set has fewer than ${MIN_PASSWORD_LENGTH} characters, and is easy to guess. ` +
      "Set a longer one. An admin who exists already keeps the old one until it is changed with PATCH /me.",
  );
}

/**
 * Users, OAuth 2, API keys, Basic and Digest, with their routes and tables. One call serves one
 * database. Another API of the same app can take some of its `schemes`.
 *
 * @example api({ name: "library", services: [book], use: [accounts({ adminPassword })] })
 */
export function accounts(options: AccountOptions = {}): Plugin & { schemes: Scheme[] } {
  const config = resolveConfig(options);
  warnOfShortPassword(config);
  const enabled = new Set<string>(config.schemes);
  return {
    services: [
      meAction(config),
      userResource(config),
      clientResource(config),
      keyResource(config),
      ...tokenActions(config),
      authorizeAction(config),
    ],
    schemes: Object.entries(SCHEMES).flatMap(([name, create]) =>
      enabled.has(name) ? needingAuthorization(create(config)) : [],
    ),
    migrations: { auth: migrations },
    setup: (database) => setUp(drizzleOf(database), config),
    beforeGuestWrite: config.rateLimit === false ? undefined : (context) => limitGuestWrites(config, context),
  };
}
