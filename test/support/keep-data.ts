// Run once for a release, with `bun test/support/keep-data.ts`: it keeps a filled data folder for upgrade.test.ts.
import { cpSync, existsSync, rmSync } from "node:fs";
import { version } from "../../package.json";
import { MIGRATIONS } from "../../src/app.ts";
import { cleanUp, hallway, PASSWORD, ROOT } from "./processes.ts";
import { everything, fill } from "./rows.ts";
import { start } from "./suite.ts";

const place = `${ROOT}/test/fixtures/data/${version}`;
if (existsSync(place)) throw new Error(`${place} exists, and a release's data is never made again`);
const { guest, folder, stop } = await start("bun");
const admin = await guest.logIn("admin", PASSWORD);
const secrets = await fill(admin, guest);
await Bun.write(
  `${place}/expected.json`,
  `${JSON.stringify({ records: await everything(admin), secrets, migrations: MIGRATIONS }, null, 2)}\n`,
);
await stop();
await hallway(["backup", `${place}/backup.tar.gz`, "--data", folder]);
for (const ending of ["-wal", "-shm"]) rmSync(`${folder}/hallway.db${ending}`, { force: true });
cpSync(folder, `${place}/folder`, { recursive: true });
cleanUp();
