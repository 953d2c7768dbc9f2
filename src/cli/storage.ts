import { existsSync, mkdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { conferenceApp, type Platform } from "../app.ts";
import { localStore } from "../backup/store.ts";
import { IMPORT_LIMITS } from "../conference/import/options.ts";
import { withGuards } from "../engine/store/failures.ts";
import type { App, Database, FileStore } from "../index.ts";
import { disk } from "../platform/bun/disk.ts";
import { s3 } from "../platform/bun/s3.ts";
import { type ClosableDatabase, sqlite } from "../platform/bun/sqlite.ts";
import { libsql } from "../platform/libsql.ts";
import { readSettings, SettingError, type Settings } from "../settings.ts";
import { type Flags, text } from "./command.ts";

export interface Storage {
  folder: string;
  database: Database;
  files: FileStore;
  beforeMigrating(): Promise<void>;
  close(): void;
}

/** The environment's settings, with the flags that stand for some of them. */
export function settingsOf({ data, port, host }: Flags): Settings {
  const { env } = process;
  return readSettings({
    ...env,
    HALLWAY_DATA: text(data) ?? env.HALLWAY_DATA,
    PORT: text(port) ?? env.PORT,
    HALLWAY_HOST: text(host) ?? env.HALLWAY_HOST,
  });
}

async function openLibsql(url: string, authToken: string | undefined): Promise<ClosableDatabase> {
  const local = url.startsWith("file:");
  if (local && Bun.isStandaloneExecutable) {
    throw new SettingError(
      "HALLWAY_DATABASE_URL cannot be a file: URL in the executable. Leave it unset, and give --data",
    );
  }
  // The name is a variable so that the native part, which an executable cannot carry, is not bundled.
  const native = ["@libsql", "client"].join("/");
  const { createClient }: typeof import("@libsql/client/web") = local
    ? await import(native)
    : await import("@libsql/client/web");
  const client = createClient({ url, authToken });
  if (local) await client.execute("pragma journal_mode = wal");
  return { ...libsql(client), close: () => client.close() };
}

function filesOf(settings: Settings, folder: string): FileStore {
  if (!settings.HALLWAY_S3_ENDPOINT) return disk(join(folder, "files"));
  return s3({
    endpoint: settings.HALLWAY_S3_ENDPOINT,
    bucket: settings.HALLWAY_S3_BUCKET,
    region: settings.HALLWAY_S3_REGION,
    accessKeyId: settings.HALLWAY_S3_ACCESS_KEY_ID,
    secretAccessKey: settings.HALLWAY_S3_SECRET_ACCESS_KEY,
  });
}

export async function openStorage(settings: Settings): Promise<Storage> {
  const { HALLWAY_DATABASE_URL: url, HALLWAY_DATABASE_TOKEN: token } = settings;
  const folder = resolve(settings.HALLWAY_DATA);
  let database: ClosableDatabase | undefined;
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    if (!url) database = sqlite(join(folder, "hallway.db"));
  } catch (error) {
    throw new SettingError(`HALLWAY_DATA: cannot use ${folder} (${(error as Error).message})`);
  }
  const opened = database ?? (await openLibsql(url as string, token));
  const stores = { database: withGuards(opened), files: filesOf(settings, folder) };
  async function beforeMigrating(): Promise<void> {
    const path = join(
      folder,
      "backups",
      `before-upgrade-${new Date().toISOString().replace(/[:.]/g, "-")}.tar.gz`,
    );
    await (await import("./archive.ts")).writeArchive(localStore(stores), path);
    process.stderr.write(`Upgrading the data. A backup of it as it was: ${path}\n`);
  }
  return { folder, ...stores, beforeMigrating, close: () => opened.close() };
}

/** The conference, migrated and ready, on its storage. */
export async function openConference(
  storage: Storage,
  settings: Settings,
  more: Partial<Platform> = {},
): Promise<App> {
  const app = conferenceApp(
    { ...storage, importLimits: IMPORT_LIMITS, restoreBytes: 400 * 2 ** 20, secondary: true, ...more },
    settings,
  );
  await app.ready();
  return app;
}

export interface Opening {
  /** Refuse a folder with no data, where a typing error would otherwise give an empty result. */
  existing?: boolean;
}

/** Runs a command's work on the data, and closes it. */
export async function withStorage<T>(
  flags: Flags,
  work: (storage: Storage, settings: Settings) => Promise<T>,
  { existing }: Opening = {},
): Promise<T> {
  const settings = settingsOf(flags);
  if (existing && !settings.HALLWAY_DATABASE_URL && !existsSync(join(settings.HALLWAY_DATA, "hallway.db")))
    throw new Error(`There is no data in ${resolve(settings.HALLWAY_DATA)}. Name the folder with --data`);
  const storage = await openStorage(settings);
  try {
    return await work(storage, settings);
  } finally {
    storage.close();
  }
}
