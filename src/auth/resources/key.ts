import * as v from "valibot";
import { keys } from "../../../db/auth/schema.ts";
import { check, type Resource, resource } from "../../index.ts";
import { type Config, SCOPES } from "../config.ts";
import { noteRevoked } from "../revoked.ts";
import { KEY_PREFIX } from "../schemes/key.ts";
import { randomSecret, sha256 } from "../secrets.ts";
import { adminOnly, instant, name } from "./common.ts";

const scope = v.pipe(
  v.string(),
  check(
    "notInArray",
    (text: string) => text.split(" ").every((word) => SCOPES.includes(word)),
    `Must be some of these, with spaces between: ${SCOPES.join(" ")}`,
  ),
);

export const keyResource = (config: Config): Resource =>
  resource({
    name: "key",
    description: "API keys, for scripts",
    table: keys,
    history: false,
    input: v.object({
      name,
      role: v.picklist(config.roles),
      scope: v.optional(scope),
      expires_at: v.optional(instant),
    }),
    hidden: ["key_hash"],
    fields: {
      // Leaving these out of a PUT must not widen a key.
      scope: { keep: true, description: "Narrows the role: read, write or admin, with spaces between" },
      expires_at: { keep: true, holds: "instant" },
      prefix: { description: "How the key begins" },
    },
    reveals: { key: "Shown once, when the key is created" },
    ...adminOnly(config),
    before({ operation, values, previous, reveal, also }, { db }) {
      if (operation === "delete" && previous) also(noteRevoked(db, previous.guid));
      if (operation !== "create") return;
      const key = KEY_PREFIX + randomSecret();
      reveal.key = key;
      Object.assign(values, { key_hash: sha256(key), prefix: key.slice(0, 8) });
    },
  });
