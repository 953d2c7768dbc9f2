import { S3Client, type S3Options } from "bun";
import type { FileStore } from "../../index.ts";

/**
 * Files in R2, or in any other store that speaks S3.
 *
 * @example s3({ endpoint, bucket, accessKeyId, secretAccessKey })
 */
export function s3(options: S3Options): FileStore {
  const client = new S3Client(options);
  return {
    async put(key, body) {
      await client.write(key, new Response(body));
    },
    async get(key, range) {
      // A stream would only fail once the reply has begun, too late for a 404.
      const headers: HeadersInit = range
        ? { range: `bytes=${range.offset}-${range.offset + range.length - 1}` }
        : {};
      const response = await fetch(client.presign(key, { expiresIn: 60 }), { headers });
      if (response.ok) return response.body ?? undefined;
      if (response.status !== 404) throw new Error(`The S3 store answered ${response.status}`);
      return undefined;
    },
    async delete(keys) {
      for (const key of keys) await client.delete(key);
    },
  };
}
