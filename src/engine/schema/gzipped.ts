import { gunzipSync } from "node:zlib";

/** A text that an action has compressed itself. A client that does not accept gzip still gets it plain. */
export class Gzipped {
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** The length of the text in bytes. */
  readonly size: number;
  /** Differs whenever the text does. The reply's `ETag` is made from it. */
  readonly digest: string;

  constructor(bytes: Uint8Array<ArrayBuffer>, size: number, digest: string) {
    this.bytes = bytes;
    this.size = size;
    this.digest = digest;
  }

  unpack(): Buffer<ArrayBuffer> {
    return gunzipSync(this.bytes);
  }

  /** The text's CRC-32, from the end of the gzip file. */
  get crc(): number {
    return new DataView(this.bytes.buffer, this.bytes.byteOffset).getUint32(this.bytes.length - 8, true);
  }
}
