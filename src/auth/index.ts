import migrations from "../../db/auth/migrations.json" with { type: "json" };
import type { Action, Database, Migration, Resource, Scheme } from "../index.ts";
import { type AccountOptions, configOf } from "./config.ts";
import { tokenAction } from "./oauth/token.ts";
import { bearer } from "./schemes/bearer.ts";
import { setUp } from "./users.ts";

export interface Accounts {
  services: (Resource | Action)[];
  schemes: Scheme[];
  migrations: Record<string, Migration[]>;
  setup(database: Database): Promise<void>;
}

export function accounts(options: AccountOptions = {}): Accounts {
  const config = configOf(options);
  return {
    services: [tokenAction(config)],
    schemes: [bearer(config)],
    migrations: { auth: migrations },
    setup: (database) => setUp(database, config),
  };
}
