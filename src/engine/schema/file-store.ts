import { Problem } from "./problem.ts";

export interface ByteRange {
  offset: number;
  length: number;
}

/** Where uploaded bytes live. The engine picks each key, and only a restore ever reuses one. */
export interface FileStore {
  /** Stores all of `body`, or nothing if it errors. `size` is given when it is known ahead. */
  put(key: string, body: ReadableStream<Uint8Array>, size?: number): Promise<void>;
  /** `size` is what the whole file should have. A store that finds another size throws. */
  get(key: string, range?: ByteRange, size?: number): Promise<ReadableStream<Uint8Array> | Blob | undefined>;
  /** A key with no file is ignored. */
  delete(keys: readonly string[]): Promise<void>;
}

/** What a file field's JSON column holds. */
export interface StoredFile {
  key: string;
  type: string;
  size: number;
  name: string | null;
  /** The hash of the bytes in hex, which lets a backup detect damage. Older files have none. */
  sha256?: string;
}

/** Throws if a stored file is not of the size that its record gives. */
export function checkSize(key: string, found: number, expected: number | undefined): void {
  if (expected === undefined || found === expected) return;
  throw new Problem("internal", "The stored file is damaged. Upload it again, or restore a backup", {
    cause: new Error(`The stored file ${key} has ${found} bytes, and its record says ${expected}`),
  });
}
