// One gzip file from pieces that were compressed apart (RFC 1951 and 1952).
import { hash } from "node:crypto";
import { constants, crc32, deflateRawSync } from "node:zlib";
import { Gzipped } from "../../index.ts";

export interface Piece {
  /** Deflate blocks that end on a whole byte and refer to nothing before them, so any piece can follow any other. */
  blocks: Uint8Array<ArrayBuffer>;
  /** These three describe the text. */
  size: number;
  crc: number;
  digest: string;
}

const HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255);
const LAST_BLOCK = Uint8Array.of(3, 0);

export const digest = (data: string | Uint8Array): string => hash("sha1", data, "base64url").slice(0, 16);

export function compress(text: string): Piece {
  const bytes = new TextEncoder().encode(text);
  // The copy lets go of zlib's larger buffer.
  const blocks = new Uint8Array(deflateRawSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH }));
  return { blocks, size: bytes.length, crc: crc32(bytes), digest: digest(bytes) };
}

/** Multiplies two polynomials modulo that of CRC-32. The highest bit stands for 1, and the lowest for x³¹. */
function multiply(a: number, b: number): number {
  let product = 0;
  for (; a !== 0; a <<= 1, b = (b >>> 1) ^ (b & 1 ? 0xedb88320 : 0)) if (a < 0) product ^= b;
  return product;
}

/** The CRC of a text and then a piece. Each byte of the piece multiplies the text's CRC by x⁸. */
function extendCrc(crc: number, piece: Piece): number {
  for (let left = piece.size, power = 1 << 23; left > 0; left >>>= 1, power = multiply(power, power))
    if (left & 1) crc = multiply(crc, power);
  return crc ^ piece.crc;
}

export function join(pieces: Piece[]): Gzipped {
  const size = pieces.reduce((sum, piece) => sum + piece.size, 0);
  const trailer = new DataView(new ArrayBuffer(8));
  trailer.setUint32(0, pieces.reduce(extendCrc, 0), true);
  trailer.setUint32(4, size, true);
  const bytes = Buffer.concat([
    HEADER,
    ...pieces.map(({ blocks }) => blocks),
    LAST_BLOCK,
    new Uint8Array(trailer.buffer),
  ]);
  return new Gzipped(bytes, size, digest(pieces.map((piece) => piece.digest).join()));
}
