import type { Context } from "../schema/context.ts";
import type { Database, Statement } from "../schema/database.ts";
import type { FileStore } from "../schema/file-store.ts";
import { Problem } from "../schema/problem.ts";
import { restartHistory } from "./sqlite/change-log/history.ts";
import { emptyTrash, expectFile } from "./sqlite/trash.ts";
import { asProblem } from "./stores.ts";

/**
 * Stores a file under a given key, ahead of the row that will hold it. If no row does within a day,
 * it is deleted. A file that is there already is overwritten, since it may be damaged.
 *
 * @example await stageFile(context, key, blob.stream(), blob.size);
 */
export async function stageFile(
  stores: Pick<Context, "database" | "files">,
  key: string,
  body: ReadableStream<Uint8Array>,
  size?: number,
): Promise<void> {
  const existing = await stores.files.get(key);
  if (existing instanceof ReadableStream) await existing.cancel();
  // A current record may hold the existing file, which must then survive even if the new rows never come.
  if (!existing) await expectFile(stores, key);
  await stores.files.put(key, body, size);
}

/**
 * Runs statements that swap the data for other data, as a restore does, all or none. Afterwards
 * `/changes` refuses the cursors that it gave before, and files that no row holds are deleted.
 *
 * @example await replaceData(context, [statement(db.delete(notes)), statement(db.insert(notes).values(saved))]);
 */
export async function replaceData(
  { database, files }: { database: Database; files?: FileStore },
  statements: readonly Statement[],
): Promise<void> {
  await database.write([...statements, ...restartHistory()]).catch((cause: unknown) => {
    const isFaultOfRows = !(cause instanceof Problem) && ![413, 503].includes(asProblem(cause).status);
    if (!isFaultOfRows) throw cause;
    throw new Problem("unprocessable", "The rows do not fit the tables, and nothing was changed", { cause });
  });
  if (files) await emptyTrash({ database, files });
}
