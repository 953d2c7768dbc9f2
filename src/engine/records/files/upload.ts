import { createHash } from "node:crypto";
import type { Context } from "../../schema/context.ts";
import type { StoredFile } from "../../schema/file-store.ts";
import { formatByteLimit } from "../../schema/format-byte-limit.ts";
import type { FileOptions } from "../../schema/resource.ts";
import { expectFile } from "../../storage/index.ts";
import type { Faults } from "../../validation/faults.ts";
import { type Claims, sniff } from "./sniff.ts";

/** A file that has begun to arrive. */
export interface Upload extends Claims {
  head: Uint8Array;
  size: number | undefined;
  /** All of its bytes, the head included. */
  chunks: AsyncIterable<Uint8Array>;
}

/** Checks an upload's type and size, and gives the value that its field will hold. */
export function checkUpload(
  upload: Upload,
  { types, maxBytes }: FileOptions,
  path: string[],
  faults: Faults,
): StoredFile | undefined {
  const type = sniff(upload.head, upload, types);
  if (upload.head.length === 0) faults.add(path, "isEmpty", "The file is empty");
  if (!type) faults.add(path, "fileMimeTypeFalse", `The file must be one of: ${types.join(", ")}`);
  if ((upload.size ?? 0) > maxBytes)
    faults.add(path, "fileSizeTooBig", `The file is larger than the limit of ${formatByteLimit(maxBytes)}`);
  return type ? { key: crypto.randomUUID(), type, size: upload.size ?? 0, name: upload.name } : undefined;
}

export async function storeUpload(
  context: Pick<Context, "database" | "files">,
  upload: Upload,
  file: StoredFile,
): Promise<void> {
  await expectFile(context, file.key);
  const chunks = upload.chunks[Symbol.asyncIterator]();
  const hash = createHash("sha256");
  let failure: unknown;
  file.size = 0;
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const { value } = await chunks.next().catch((error: unknown) => {
        failure = error;
        throw error;
      });
      if (!value) return controller.close();
      file.size += value.length;
      hash.update(value);
      controller.enqueue(value);
    },
  });
  // A store may wrap the body's error in one of its own.
  await context.files.put(file.key, body, upload.size).catch((error: unknown) => {
    throw failure ?? error;
  });
  file.sha256 = hash.digest("hex");
}
