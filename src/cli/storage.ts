import { existsSync, mkdirSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { conferenceApp, type Platform } from "../app.ts";
import { localStore } from "../backup/store.ts";
import type { BuiltApp } from "../builder/index.ts";
import { IMPORT_LIMITS } from "../conference/import/options.ts";
import { withGuards } from "../engine/storage/index.ts";
import type { Database, FileStore } from "../index.ts";
import { damageMonitor, isEmptied } from "../platform/bun/damage.ts";
import { disk } from "../platform/bun/disk.ts";
import { collectGarbageDuring } from "../platform/bun/garbage.ts";
import { s3 } from "../platform/bun/s3.ts";
import { type ClosableDatabase, sqlite } from "../platform/bun/sqlite.ts";
import { libsql } from "../platform/libsql.ts";
import { readSettings, SettingError, type Settings } from "../settings.ts";
import { type Flags, stringFlag } from "./command.ts";

export interface Storage {
  folder: string;
  database: Database;
  files: FileStore;
  beforeMigrating(): Promise<void>;
  findDamage?(): string | undefined;
  close(): void;
}

/** Reads the settings from the environment. Flags take precedence. */
export function loadSettings({ data, port, host }: Flags): Settings {
  const { env } = process;
  return readSettings({
    ...env,
    HALLWAY_DATA: stringFlag(data) ?? env.HALLWAY_DATA,
    PORT: stringFlag(port) ?? env.PORT,
    HALLWAY_HOST: stringFlag(host) ?? env.HALLWAY_HOST,
  });
}

async function openLibsql(url: string, authToken: string | undefined): Promise<ClosableDatabase> {
  const isLocal = url.startsWith("file:");
  if (isLocal && Bun.isStandaloneExecutable) {
    throw new SettingError(
      "HALLWAY_DATABASE_URL cannot be a file: URL in the executable. Leave it unset, and give --data",
    );
  }
  // An executable cannot carry the native client, so its name is computed to hide it from the bundler.
  const native = ["@libsql", "client"].join("/");
  const { createClient }: typeof import("@libsql/client/web") = isLocal
    ? await import(native)
    : await import("@libsql/client/web");
  const client = createClient({ url, authToken });
  if (isLocal) await client.execute("pragma journal_mode = wal");
  return { ...libsql(client), close: () => client.close() };
}

function openFileStore(settings: Settings, folder: string): FileStore {
  if (!settings.HALLWAY_S3_ENDPOINT) return disk(join(folder, "files"));
  return s3({
    endpoint: settings.HALLWAY_S3_ENDPOINT,
    bucket: settings.HALLWAY_S3_BUCKET,
    region: settings.HALLWAY_S3_REGION,
    accessKeyId: settings.HALLWAY_S3_ACCESS_KEY_ID,
    secretAccessKey: settings.HALLWAY_S3_SECRET_ACCESS_KEY,
  });
}

/** The path of the SQLite file in the data folder. It is undefined when a database URL is set. */
export const databaseFile = (settings: Settings): string | undefined =>
  settings.HALLWAY_DATABASE_URL ? undefined : resolve(settings.HALLWAY_DATA, "hallway.db");

/** The current time in a form that is safe in a file name. */
export const timestamp = (): string => new Date().toISOString().replace(/[:.]/g, "-");

/** SQLite would start an emptied file as a new database, which would hide that the data was lost. */
async function refuseIfEmptied(path: string): Promise<void> {
  // The file is also briefly empty while another process creates it, so wait before giving up.
  for (let tries = 0; isEmptied(path); tries++) {
    if (tries === 40) {
      throw new Error(
        `${path} is empty or cut off, so its data is lost. "hallway restore FILE --force" brings a backup back. To start anew, delete the file`,
      );
    }
    await Bun.sleep(50);
  }
}

const unusableFolderError = (folder: string, cause: unknown): Error =>
  Object.assign(new SettingError(`HALLWAY_DATA: cannot use ${folder} (${(cause as Error).message})`), {
    cause,
  });

async function openFile(path: string): Promise<ClosableDatabase> {
  await refuseIfEmptied(path);
  try {
    return sqlite(path);
  } catch (error) {
    throw unusableFolderError(dirname(path), error);
  }
}

export async function openStorage(settings: Settings, file = databaseFile(settings)): Promise<Storage> {
  const { HALLWAY_DATABASE_URL: url, HALLWAY_DATABASE_TOKEN: token } = settings;
  const folder = resolve(settings.HALLWAY_DATA);
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw unusableFolderError(folder, error);
  }
  const opened = await (file ? openFile(file) : openLibsql(url as string, token));
  const stores = { database: withGuards(opened), files: openFileStore(settings, folder) };
  async function beforeMigrating(): Promise<void> {
    const { writeArchive, summarise } = await import("./archive.ts");
    const path = join(folder, "backups", `before-upgrade-${timestamp()}.tar.gz`);
    const contents = await writeArchive(localStore(stores), path);
    process.stderr.write(`Upgrading the data. A backup of it as it was: ${path} ${summarise(contents)}\n`);
  }
  const findDamage = file ? damageMonitor(file) : undefined;
  return { folder, ...stores, beforeMigrating, findDamage, close: () => opened.close() };
}

/** Builds the app, with the stored definition, and runs its migrations. */
export async function openConference(
  storage: Storage,
  settings: Settings,
  overrides: Partial<Platform> = {},
): Promise<BuiltApp> {
  const importLimits = { ...IMPORT_LIMITS, watch: collectGarbageDuring };
  const app = conferenceApp(
    { ...storage, importLimits, restoreBytes: 400 * 2 ** 20, secondary: true, ...overrides },
    settings,
  );
  await app.ready();
  return app;
}

export interface OpenOptions {
  /** Refuse a folder with no data, where a typing error would otherwise give an empty result. */
  existing?: boolean;
}

/** Opens the storage, runs `work`, and closes the storage again. */
export async function withStorage<T>(
  flags: Flags,
  work: (storage: Storage, settings: Settings) => Promise<T>,
  { existing }: OpenOptions = {},
): Promise<T> {
  const settings = loadSettings(flags);
  const file = databaseFile(settings);
  if (existing && file && !existsSync(file))
    throw new Error(`There is no data in ${resolve(settings.HALLWAY_DATA)}. Name the folder with --data`);
  const storage = await openStorage(settings);
  try {
    return await work(storage, settings);
  } catch (error) {
    // The API would only say to try again, which does not help with a damaged file.
    const damage = storage.findDamage?.();
    throw damage ? Object.assign(new Error(damage), { code: "SQLITE_CORRUPT" }) : error;
  } finally {
    storage.close();
  }
}
