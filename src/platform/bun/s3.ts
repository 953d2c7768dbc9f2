import { S3Client, type S3Options } from "bun";
import { checkSize } from "../../engine/schema/file-store.ts";
import type { FileStore } from "../../index.ts";
import { briefOutage, retryRead } from "../brief-outage.ts";

/** Error codes caused by wrong settings, which a retry cannot fix. */
const MISCONFIGURED = /AccessDenied|InvalidAccessKeyId|SignatureDoesNotMatch|NoSuchBucket|Redirect|^ERR_S3_/;

function rethrowWriteError(error: Error & { code?: string }): never {
  const isTemporary = error.name === "S3Error" && !MISCONFIGURED.test(error.code ?? "");
  throw isTemporary ? briefOutage(error.message) : error;
}

/** One attempt to read an object, or the bytes of it from `first` to `last`. */
async function request(url: string, first?: number, last?: number): Promise<Response | undefined> {
  const headers: Record<string, string> =
    first === undefined ? {} : { range: `bytes=${first}-${last ?? ""}` };
  const response = await fetch(url, { headers }).catch((error: Error) => {
    // The error's other members hold the signed address, which must stay out of the log.
    throw briefOutage(error.message);
  });
  if (response.ok) return response;
  const [, code = ""] = /<Code>(\w+)</.exec(await response.text().catch(() => "")) ?? [];
  if (response.status === 404 && !MISCONFIGURED.test(code)) return undefined;
  const message = `The S3 store answered ${response.status} ${code}`.trim();
  const isTemporary = response.status >= 500 || [408, 429].includes(response.status);
  throw isTemporary ? briefOutage(message) : new Error(message);
}

/** The size of the whole object, of which the response may hold a range. */
function parseObjectSize({ headers }: Response): number | undefined {
  const size = Number(headers.get("content-range")?.split("/")[1] ?? headers.get("content-length") ?? "none");
  return Number.isNaN(size) ? undefined : size;
}

/** A response's body. Where the connection drops, `resume` asks for what follows the bytes received. */
function resumingBody(
  response: Response,
  resume: (received: number) => Promise<Response | undefined>,
): ReadableStream<Uint8Array> {
  let reader = response.body?.getReader();
  let received = 0;
  async function next(): Promise<Uint8Array | undefined> {
    if (!reader) {
      const rest = await resume(received);
      if (rest?.status !== 206 || !rest.body) throw new Error("The S3 store did not send the rest of a file");
      reader = rest.body.getReader();
    }
    try {
      return (await reader.read()).value;
    } catch (error) {
      reader = undefined;
      throw briefOutage((error as Error).message);
    }
  }
  return new ReadableStream({
    async pull(controller) {
      const chunk = await retryRead(next);
      if (!chunk) return controller.close();
      received += chunk.length;
      controller.enqueue(chunk);
    },
    cancel: () => reader?.cancel(),
  });
}

/**
 * Files in R2, or in any other store that speaks S3.
 *
 * @example s3({ endpoint, bucket, accessKeyId, secretAccessKey })
 */
export function s3(options: S3Options): FileStore {
  // Each part under way holds 5 MiB, and Bun would send five at once for every upload.
  const client = new S3Client({ queueSize: 2, ...options });
  return {
    async put(key, body) {
      await client.write(key, new Response(body)).catch(rethrowWriteError);
    },
    async get(key, range, size) {
      const last = range && range.offset + range.length - 1;
      // The client's own stream would only fail once the reply has begun, too late for a 404 or a 503.
      const readFrom = (first?: number): Promise<Response | undefined> =>
        request(client.presign(key, { expiresIn: 60 }), first, last);
      const response = await retryRead(() => readFrom(range?.offset));
      if (!response) return undefined;
      const found = parseObjectSize(response);
      if (found !== undefined) checkSize(key, found, size);
      return resumingBody(response, (received) => readFrom((range?.offset ?? 0) + received));
    },
    async delete(keys) {
      for (const key of keys) await client.delete(key).catch(rethrowWriteError);
    },
  };
}
