import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** The tarball in base64, which the build puts into the executable. */
declare const PACKED_SOURCE: string | undefined;

/** This release as a package's tarball, since it is on no registry. */
export async function packedSource(): Promise<Uint8Array> {
  if (typeof PACKED_SOURCE === "string") return Uint8Array.fromBase64(PACKED_SOURCE);
  const folder = mkdtempSync(join(tmpdir(), "hallway-"));
  const file = join(folder, "hallway.tgz");
  try {
    await Bun.$`${process.execPath} pm pack --ignore-scripts --filename ${file}`
      .cwd(join(import.meta.dir, "../.."))
      .quiet();
    return await Bun.file(file).bytes();
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
