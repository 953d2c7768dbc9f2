// A first start migrates and hashes the admin's password, and a login hashes it again. For most suites that
// is more work than their cases, so they start on a copy of data that has been through a first start.
import { scryptSync } from "node:crypto";
import { cpSync } from "node:fs";
import { cachedFolder, hashSources } from "./cache.ts";
import { storesOf } from "./checkpoint.ts";
import { PASSWORD, scratch } from "./processes.ts";

/** A hash names its own cost, so the server checks this one as it does any other, only sooner. */
function cheapHash(password) {
  const key = scryptSync(password, "salt", 32, { N: 16, r: 1, p: 1 });
  return `scrypt$16$1$1$salt$${key.toString("base64url")}`;
}

const templates = new Map();

/** A copy of the data that `start(folder)` leaves. All copies of one `name` have the same guids. */
export async function preparedFolder(name, start) {
  async function fill(folder) {
    const { guest, stop } = await start(folder);
    // A Worker sets its data up at the first request.
    await guest.logIn("admin", PASSWORD).finally(stop);
    const [store] = storesOf({ folder });
    store.run([
      `update auth_users set password_hash = '${cheapHash(PASSWORD)}'`,
      "delete from auth_grants",
      "delete from auth_counters",
    ]);
  }
  if (!templates.has(name)) {
    // The hour is in the key so that the data is never old enough for anything in it to expire.
    const key =
      hashSources("src", "db", "wrangler.toml", "test/support") + new Date().toISOString().slice(0, 13);
    templates.set(name, cachedFolder(`data-${name}`, key, fill));
  }
  const folder = scratch();
  cpSync(await templates.get(name), folder, { recursive: true });
  return folder;
}
