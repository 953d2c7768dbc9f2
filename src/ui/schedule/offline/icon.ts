// The icon of the installed app: a doorway in the conference's colour. Phones want it as a PNG.
import { gzipSync, zlibSync } from "fflate";

const SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];
const PALETTE_IMAGE = [8, 3, 0, 0, 0];
/** The steps from the background to the doorway, which smooth its edge. */
const SHADES = 16;

const toBytes = (number: number): number[] => [24, 16, 8, 0].map((shift) => (number >>> shift) & 255);

function chunk(type: string, data: Iterable<number>): number[] {
  const body = Uint8Array.from([...new TextEncoder().encode(type), ...data]);
  // A gzip file ends with the same CRC-32, in the other byte order, and then its length.
  const checksum = gzipSync(body, { level: 0 }).slice(-8, -4).reverse();
  return [...toBytes(body.length - 4), ...body, ...checksum];
}

/** How far a point of the unit square is inside the doorway. It keeps clear of what a launcher's mask cuts off. */
function depthInDoorway(x: number, y: number): number {
  const fromArch = Math.hypot(x - 0.5, Math.max(0.43 - y, 0));
  return Math.min(0.17 - fromArch, 0.75 - y);
}

/** `colour` is `#rrggbb`. */
export function drawIcon(size: number, colour: string): Uint8Array<ArrayBuffer> {
  const background = [1, 3, 5].map((start) => Number.parseInt(colour.slice(start, start + 2), 16));
  const [red = 0, green = 0, blue = 0] = background;
  const doorway = 0.3 * red + 0.59 * green + 0.11 * blue > 160 ? 28 : 250;
  const palette = Array.from({ length: SHADES }, (_, shade) =>
    background.map((value) => Math.round(value + ((doorway - value) * shade) / (SHADES - 1))),
  );
  // Each row starts with a byte that names its filter, and 0 is none.
  const rows = new Uint8Array(size * (size + 1));
  for (let y = 0; y < size; y++) {
    for (let x = 0; x < size; x++) {
      const covered = depthInDoorway((x + 0.5) / size, (y + 0.5) / size) * size + 0.5;
      rows[y * (size + 1) + x + 1] = Math.round(Math.min(Math.max(covered, 0), 1) * (SHADES - 1));
    }
  }
  return Uint8Array.from([
    ...SIGNATURE,
    ...chunk("IHDR", [...toBytes(size), ...toBytes(size), ...PALETTE_IMAGE]),
    ...chunk("PLTE", palette.flat()),
    ...chunk("IDAT", zlibSync(rows)),
    ...chunk("IEND", []),
  ]);
}
