import { describe, expect, test } from "bun:test";
import { expectProblem, expectStatus } from "../support/client.ts";
import { hallway, PASSWORD, scratch } from "../support/processes.ts";
import { fill } from "../support/rows.ts";
import { RUNTIMES, startPrepared } from "../support/suite.ts";

describe.each(RUNTIMES)("access after a restore [%s]", (target) => {
  test("what was revoked stays revoked, and other changes to access are named", async () => {
    const { guest, folder, url, stop } = await startPrepared(target);
    const admin = await guest.logIn("admin", PASSWORD);
    const secrets = await fill(admin, guest);
    const ada = await guest.logIn("ada", PASSWORD);
    const { key } = await admin.create("/key", { name: "Backups", role: "admin" });
    const place = target === "bun" ? ["--data", folder] : ["--url", url, "--token", key];
    const archive = `${scratch()}/backup.tar.gz`;
    await hallway(["backup", archive, ...place]);
    await admin.patch("/user/2", { password: "a password since the backup" });
    for (const path of ["/key/1", "/client/1"]) expectStatus(await admin.delete(path), 204);

    for (const round of [1, 2]) {
      const { out } = await hallway(["restore", archive, "--force", ...place]);
      expect(out).toMatch(/stay revoked: Signage\.\n.*stay revoked: Script\./);
      expect(out.includes("had at the backup: ada.")).toBe(round === 1);
      for (const ended of [admin, ada, guest.bearing(secrets.key)])
        expectProblem(await ended.get("/me"), 401);
      expectStatus(await guest.post("/oauth", { grant_type: "client_credentials", ...secrets }), 401);
      expectStatus(await guest.bearing(key).get("/me"), 200);
    }
    const elsewhere = await hallway(["restore", archive, "--data", scratch()]);
    expect(elsewhere.out).toContain("revoke any that should not: Signage, Backups.");
    await stop();
  });
});

test("hallway user password lifts a lockout", async () => {
  const { guest, folder, stop } = await startPrepared("bun");
  const logIn = (password) => guest.post("/oauth", { grant_type: "password", username: "admin", password });
  await Promise.all(Array.from({ length: 10 }, (_, index) => logIn(`wrong ${index}`)));
  expectStatus(await logIn(PASSWORD), 429);
  await hallway(["user", "password", "admin", "--password", "a new long password", "--data", folder]);
  expectStatus(await logIn("a new long password"), 200);
  await stop();
});
