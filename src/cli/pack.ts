import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** The tarball in base64, which the build puts into the executable. */
declare const PACKED_SOURCE: string | undefined;

/** Packs this release as a tarball for a scaffolded project, since it is not published to a registry. */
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
