export interface ByteRange {
  offset: number;
  length: number;
}

/** Where uploaded bytes live. The engine picks each key, and never writes one twice. */
export interface FileStore {
  /** Stores all of `body`, or nothing if it errors. `size` is given when it is known ahead. */
  put(key: string, body: ReadableStream<Uint8Array>, size?: number): Promise<void>;
  get(key: string, range?: ByteRange): Promise<ReadableStream<Uint8Array> | Blob | undefined>;
  /** Keys that hold nothing are passed over. */
  delete(keys: readonly string[]): Promise<void>;
}

/** What a file field's JSON column holds. */
export interface StoredFile {
  key: string;
  type: string;
  size: number;
  name: string | null;
}
