import { mkdir, open, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { checkSize } from "../../engine/schema/file-store.ts";
import type { FileStore } from "../../index.ts";

/** How Windows, and some network and container file systems, say that they cannot sync a folder. */
const CANNOT_SYNC = ["EPERM", "EACCES", "EISDIR", "EINVAL", "ENOTSUP", "EBADF"];

/** Makes a rename in the folder durable, where the system can. */
export async function syncFolder(folder: string): Promise<void> {
  try {
    const handle = await open(folder, "r");
    await handle.sync().finally(() => handle.close());
  } catch (error) {
    if (!CANNOT_SYNC.includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
  }
}

async function writeSynced(path: string, body: ReadableStream<Uint8Array>): Promise<void> {
  const handle = await open(path, "w");
  try {
    for await (const chunk of body) await handle.appendFile(chunk);
    await handle.sync();
  } finally {
    await handle.close();
  }
}

/**
 * Files in a folder, each synced to the disk before a record may point at it.
 *
 * @example createApp({ apis: [library], database, files: disk("uploads") })
 */
export function disk(folder: string): FileStore {
  const filePath = (key: string): string => {
    if (!/^[\w-]+$/.test(key)) throw new Error(`"${key}" is not the key of a stored file`);
    return join(folder, key);
  };
  return {
    async put(key, body) {
      await mkdir(folder, { recursive: true });
      // The file is renamed into place, so a reader never sees it half written.
      const draft = `${filePath(key)}.part`;
      try {
        await writeSynced(draft, body);
        await rename(draft, filePath(key));
        await syncFolder(folder);
      } catch (error) {
        await rm(draft, { force: true });
        throw error;
      }
    },
    async get(key, range, size) {
      const file = Bun.file(filePath(key));
      if (!(await file.exists())) return undefined;
      checkSize(key, file.size, size);
      return range ? file.slice(range.offset, range.offset + range.length) : file;
    },
    async delete(keys) {
      await Promise.all(
        keys.flatMap((key) => ["", ".part"].map((ending) => rm(filePath(key) + ending, { force: true }))),
      );
    },
  };
}
