// Run once for a release, with `bun test/support/keep-data.ts`: it keeps a filled data folder for upgrade.test.ts.
import { cpSync, existsSync, rmSync } from "node:fs";
import { version } from "../../package.json";
import { MIGRATIONS } from "../../src/app.ts";
import { cleanUp, hallway, PASSWORD, ROOT } from "./processes.ts";
import { receiver } from "./receiver.ts";
import { everything, fill, readAll } from "./rows.ts";
import { start } from "./suite.ts";

const place = `${ROOT}/test/fixtures/data/${version}`;
if (existsSync(place)) throw new Error(`${place} exists, and a release's data is never made again`);
const { guest, folder, stop } = await start("bun", { env: { HALLWAY_PRIVATE_URLS: "on" } });
const admin = await guest.logIn("admin", PASSWORD);
const secrets = await fill(admin, guest);

const access = { read: "anyone", create: "organiser", update: "organiser", delete: "admin" };
const fields = [
  { name: "name", type: "text", required: true, unique: true, search: true },
  { name: "talks", type: "relation", to: "talk", list: true },
];
await admin.put("/api-tools/definition", { services: [{ name: "sponsor", fields, access }] });
await admin.create("/sponsor", { name: "Paper Lantern", talks: [1] });
await admin.patch("/room/1", { position: 2, translations: { de: { name: "Saal" } } });
using other = receiver();
await admin.create("/source", { url: other.url, minutes: 5, paused: true });
await admin.create("/webhook", { url: other.url, paused: true });
await admin.delete(`/room/${(await admin.create("/room", { name: "Deleted" })).id}`);
const undo = `/history/${(await admin.list("/history"))[0].id}/undo`;
const paths = [
  "/api-tools/definition",
  "/sponsor?zoom=talks",
  "/room?lang=de",
  "/history",
  "/source",
  "/webhook",
];
const replies = await readAll(admin, paths);

await Bun.write(
  `${place}/expected.json`,
  `${JSON.stringify({ records: await everything(admin), replies, undo, secrets, migrations: MIGRATIONS }, null, 2)}\n`,
);
await stop();
await hallway(["backup", `${place}/backup.tar.gz`, "--data", folder]);
for (const ending of ["-wal", "-shm"]) rmSync(`${folder}/hallway.db${ending}`, { force: true });
cpSync(folder, `${place}/folder`, { recursive: true });
cleanUp();
