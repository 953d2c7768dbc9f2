import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { open } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { create, extract } from "tar";
import * as v from "valibot";
import { MIGRATIONS } from "../app.ts";
import { applySnapshot, filesIn, isFileKey, Snapshot, takeSnapshot } from "../backup/snapshot.ts";
import type { Store } from "../backup/store.ts";
import { withGuards } from "../engine/store/failures.ts";
import { migrate } from "../engine/store/migrate.ts";
import { disk, sqlite } from "../platform/bun/index.ts";

/** An archive is a gzipped tar of this file and of `files/<key>`. */
const ROWS = "hallway.json";

export interface Contents {
  snapshot: Snapshot;
  /** The files that the rows name and that were not there. */
  missing: string[];
}

async function staging<T>(parent: string, work: (folder: string) => Promise<T>): Promise<T> {
  mkdirSync(parent, { recursive: true });
  const folder = mkdtempSync(join(parent, ".hallway-"));
  try {
    mkdirSync(join(folder, "files"));
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** A file that goes before it is copied was replaced meanwhile, so the rows are read again. */
async function gather(store: Store, folder: string): Promise<Contents> {
  let lost: string[] = [];
  for (;;) {
    const snapshot = await store.snapshot();
    const missing: string[] = [];
    for (const { key, size } of filesIn(snapshot).filter(
      (file) => !existsSync(join(folder, "files", file.key)),
    )) {
      const body = await store.getFile(key);
      const copy = (): Promise<void> =>
        disk(join(folder, "files")).put(key, body instanceof Blob ? body.stream() : (body as ReadableStream));
      const copied =
        body &&
        (await copy().then(
          () => true,
          (error: NodeJS.ErrnoException) => (error.code === "ENOENT" ? false : Promise.reject(error)),
        ));
      if (!copied) missing.push(key);
      else if (Bun.file(join(folder, "files", key)).size !== size)
        throw new Error(`The stored file ${key} is not of the size that its record gives`);
    }
    if (missing.every((key) => lost.includes(key))) return { snapshot, missing };
    lost = missing;
  }
}

/** The archive appears whole or not at all, and only its owner may read it: it holds password hashes. */
export function writeArchive(store: Store, path: string): Promise<Contents> {
  return staging(dirname(path), async (folder) => {
    const contents = await gather(store, folder);
    await Bun.write(join(folder, ROWS), JSON.stringify(contents.snapshot));
    const files = filesIn(contents.snapshot).filter(({ key }) => !contents.missing.includes(key));
    const draft = join(folder, "archive");
    await create({ file: draft, cwd: folder, gzip: true, portable: true, strict: true }, [
      ROWS,
      ...files.map(({ key }) => `files/${key}`),
    ]);
    const handle = await open(draft, "r+");
    await handle
      .chmod(0o600)
      .then(() => handle.sync())
      .finally(() => handle.close());
    renameSync(draft, path);
    return contents;
  });
}

/** An older release's rows go into its own schema, and through the migrations since. */
async function upgraded(snapshot: Snapshot, folder: string): Promise<Snapshot> {
  const known = Object.entries(MIGRATIONS).flatMap(([schema, list]) =>
    list.map(({ name }) => `${schema}/${name}`),
  );
  const newer = snapshot.migrations.find((name) => !known.includes(name));
  if (newer)
    throw new Error(`The backup is from a newer release (migration ${newer}). Upgrade to restore it`);
  if (snapshot.migrations.length === known.length) return snapshot;
  const file = sqlite(join(folder, "upgrade.db"));
  try {
    const database = withGuards(file);
    const had = Object.entries(MIGRATIONS).map(([schema, list]) => [
      schema,
      list.filter(({ name }) => snapshot.migrations.includes(`${schema}/${name}`)),
    ]);
    await migrate(database, Object.fromEntries(had));
    await applySnapshot(database, snapshot, true);
    await migrate(database, MIGRATIONS);
    return await takeSnapshot(database);
  } finally {
    file.close();
  }
}

/** Nothing reaches the store until the whole archive has been read. The files go first, and then the rows in one batch. */
export function restoreArchive(store: Store, path: string, force: boolean): Promise<Contents> {
  return staging(tmpdir(), async (folder) => {
    const broken = (why: string): never => {
      throw new Error(`${path} is not a whole Hallway backup (${why}). Nothing was changed`);
    };
    const wanted = (name: string, entry: object): boolean =>
      "type" in entry &&
      entry.type === "File" &&
      (name === ROWS || (name.startsWith("files/") && isFileKey(name.slice(6))));
    await extract({
      file: path,
      cwd: folder,
      filter: wanted,
      strict: true,
      maxDecompressionRatio: Number.POSITIVE_INFINITY,
    }).catch((error: Error) => broken(error.message));
    const given = await Bun.file(join(folder, ROWS))
      .json()
      .catch(() => broken(`it has no readable ${ROWS}`));
    if (given?.format > 1) throw new Error("The backup is from a newer release. Upgrade to restore it");
    const snapshot = await upgraded(v.is(Snapshot, given) ? given : broken(`${ROWS} is malformed`), folder);
    const files = filesIn(snapshot).map(({ key, size }) => ({
      key,
      size,
      blob: Bun.file(join(folder, "files", isFileKey(key) ? key : broken("a file's key is malformed"))),
    }));
    const cut = files.find(({ blob, size }) => blob.size > 0 && blob.size !== size);
    if (cut) broken(`the file ${cut.key} is cut off`);
    if (!force) await store.refuseIfInUse();
    for (const { key, blob } of files) if (blob.size > 0) await store.putFile(key, blob);
    await store.apply(snapshot, force);
    return { snapshot, missing: files.filter(({ blob }) => blob.size === 0).map(({ key }) => key) };
  });
}

export function summaryOf({ snapshot, missing }: Contents): string {
  const counts = Object.entries({ talks: "talks", speakers: "speakers", auth_users: "users" }).map(
    ([table, label]) => `${label}: ${snapshot.tables[table]?.length ?? 0}`,
  );
  const lacking =
    missing.length > 0 ? `\nWarning: these files were missing from the store: ${missing.join(", ")}` : "";
  return `(${counts.join(", ")}, files: ${filesIn(snapshot).length - missing.length})${lacking}`;
}
