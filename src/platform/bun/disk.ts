import { mkdir, open, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import type { FileStore } from "../../index.ts";

async function sync(path: string): Promise<void> {
  // Windows cannot open a folder, and needs no such sync.
  const handle = await open(path, "r").catch(() => undefined);
  await handle?.sync().finally(() => handle.close());
}

/**
 * Files in a folder, each synced to the disk before a record may point at it.
 *
 * @example createApp({ apis: [library], database, files: disk("uploads") })
 */
export function disk(folder: string): FileStore {
  const pathOf = (key: string): string => {
    if (!/^[\w-]+$/.test(key)) throw new Error(`"${key}" is not the key of a stored file`);
    return join(folder, key);
  };
  return {
    async put(key, body) {
      await mkdir(folder, { recursive: true });
      // Under its own name a file is always whole.
      const draft = `${pathOf(key)}.part`;
      const handle = await open(draft, "w");
      try {
        for await (const chunk of body) await handle.appendFile(chunk);
        await handle.sync();
        await rename(draft, pathOf(key));
        await sync(folder);
      } catch (error) {
        await rm(draft, { force: true });
        throw error;
      } finally {
        await handle.close();
      }
    },
    async get(key, range) {
      const file = Bun.file(pathOf(key));
      if (!(await file.exists())) return undefined;
      return range ? file.slice(range.offset, range.offset + range.length) : file;
    },
    async delete(keys) {
      await Promise.all(
        keys.flatMap((key) => ["", ".part"].map((ending) => rm(pathOf(key) + ending, { force: true }))),
      );
    },
  };
}
