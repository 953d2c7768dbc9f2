import * as v from "valibot";
import { clients } from "../../../db/auth/schema.ts";
import { check, type Resource, resource } from "../../index.ts";
import type { Config } from "../config.ts";
import { noteRevoked } from "../revoked.ts";
import { randomSecret, sha256 } from "../secrets.ts";
import { adminOnly, name } from "./common.ts";

/** A native app uses a URL scheme of its own, so all are allowed but those that a browser would run or read locally. */
const isRedirectUri = (text: string): boolean =>
  URL.canParse(text) && !/[#\s\p{Cc}]|^(javascript|data|vbscript|file|blob):/iu.test(text);
const redirect = v.pipe(
  v.string(),
  v.maxLength(2048),
  check("notUri", isRedirectUri, "Must be an absolute URL with no fragment"),
);

export function clientResource(config: Config): Resource {
  const Client = v.object({
    name,
    role: v.optional(v.picklist(config.roles)),
    redirect_uris: v.optional(v.pipe(v.array(redirect), v.maxLength(20)), []),
  });
  return resource({
    name: "client",
    description: "OAuth clients",
    table: clients,
    history: false,
    input: Client,
    inputFor: { POST: v.object({ ...Client.entries, public: v.optional(v.boolean(), false) }) },
    hidden: ["secret_hash"],
    fields: {
      role: {
        description:
          "What it may do for itself, with client_credentials. Without one, it only reads what is public",
      },
      public: { description: "It cannot keep a secret, as an app on a phone or in a page cannot" },
    },
    reveals: { client_secret: "Shown once, when the client is created" },
    ...adminOnly(config),
    before({ operation, values, previous, reveal, also }, { db }) {
      if (operation === "delete" && previous) also(noteRevoked(db, previous.guid));
      if (operation !== "create") return;
      values.client_id = crypto.randomUUID();
      if (values.public) return;
      const secret = randomSecret();
      reveal.client_secret = secret;
      values.secret_hash = sha256(secret);
    },
  });
}
