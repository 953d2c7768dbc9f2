import type { ServerDatabase } from "../../engine/storage/server/connection.ts";
import type { OpenClient } from "../server/connection.ts";
import { serverDatabase } from "../server/database.ts";
import { noPool } from "../server/pool.ts";
import { parseServerUrl, type ServerAddress, type ServerKind, toUrl } from "../server/url.ts";

/** In local development, a binding writes the password into its URL without escaping it. */
function escapePassword(url: string): string {
  return url.replace(/(?<=^\w+:\/\/[^:]*:).*(?=@[^@]*$)/, (password) =>
    password.replace(/[/?#]|%(?![\da-f]{2})/gi, encodeURIComponent),
  );
}

/** A database behind Hyperdrive, which pools the connections by transaction and encrypts them. */
export function hyperdrive(kind: ServerKind, address: ServerAddress, openClient: OpenClient): ServerDatabase {
  const settings = parseServerUrl(kind, escapePassword(toUrl(address)));
  const demandsTls = !["disable", "allow", "prefer"].includes(settings.tlsMode);
  if (demandsTls || settings.channelBinding === "require") {
    throw new Error("A Worker cannot obey the TLS options of a database URL. Give it a Hyperdrive binding");
  }
  // A binding's URL takes no options. In local development it leads to MySQL itself, whose login needs this one.
  if (settings.host.endsWith(".hyperdrive.local")) settings.allowPublicKeyRetrieval = true;
  // Every read then runs in a transaction, which also keeps Hyperdrive from answering out of its cache.
  return serverDatabase({ ...settings, isBehindPooler: true }, openClient, noPool);
}
