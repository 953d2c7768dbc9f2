import { checkSize } from "../../engine/schema/file-store.ts";
import type { ByteRange, FileStore } from "../../index.ts";
import { retryRead } from "../brief-outage.ts";

/** The part of an R2 binding that is used. */
export interface R2Binding {
  put(key: string, body: ReadableStream | Blob): Promise<unknown>;
  get(
    key: string,
    options: { range?: ByteRange },
  ): Promise<{ body: ReadableStream<Uint8Array>; size?: number } | null>;
  delete(keys: string[]): Promise<void>;
}

declare const FixedLengthStream: new (length: number) => TransformStream<Uint8Array, Uint8Array>;

/** R2 takes a stream only with its length, so a chunked upload has to be gathered first. */
async function bufferStream(
  body: ReadableStream<Uint8Array>,
): Promise<{ stream: ReadableStream<Uint8Array>; length: number }> {
  const chunks = await Array.fromAsync(body);
  const length = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
  const stream = new ReadableStream<Uint8Array>({
    pull(controller) {
      const chunk = chunks.shift();
      if (chunk) controller.enqueue(chunk);
      else controller.close();
    },
  });
  return { stream, length };
}

/**
 * Files in an R2 bucket.
 *
 * @example createApp({ apis: [library], database: d1(env.DB), files: r2(env.FILES) })
 */
export function r2(bucket: R2Binding): FileStore {
  return {
    async put(key, body, size) {
      const { stream, length } =
        size === undefined ? await bufferStream(body) : { stream: body, length: size };
      const { readable, writable } = new FixedLengthStream(length);
      await Promise.all([bucket.put(key, readable), stream.pipeTo(writable)]);
    },
    async get(key, range, size) {
      const object = await retryRead(() => bucket.get(key, range ? { range } : {}));
      if (object?.size !== undefined) checkSize(key, object.size, size);
      return object?.body;
    },
    async delete(keys) {
      for (let start = 0; start < keys.length; start += 1000)
        await bucket.delete(keys.slice(start, start + 1000));
    },
  };
}
