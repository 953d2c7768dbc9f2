import { ensureTables, type Plugin } from "../../index.ts";
import { type AccountOptions, resolveConfig } from "../config.ts";
import { joinActions } from "./join.ts";
import { invitationResource } from "./resource.ts";
import type { LinkedRecords } from "./rights.ts";
import { invitationTable } from "./table.ts";

/**
 * Serves `/invitation` and `/join`, beside `accounts(options)` and the console. They are two plugins, so that
 * each gives way to a namesake by itself, and a guest's entry point says where `/join` is.
 */
export function invitations(options: AccountOptions, linked?: LinkedRecords): Plugin[] {
  const config = { ...resolveConfig(options), linked };
  return [
    {
      ...ensureTables(invitationTable),
      givesWay: {
        name: "invitation",
        services: ({ name, path }) => [invitationResource(config, name, path)],
      },
    },
    { givesWay: { name: "join", services: ({ name, path }) => joinActions(config, name, path) } },
  ];
}
