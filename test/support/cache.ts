import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
} from "node:fs";
import { join } from "node:path";

const ROOT = join(import.meta.dir, "../..");
const CACHE = join(ROOT, "node_modules/.cache/hallway-tests");
const HOUR = 3_600_000;

/** A hash of the files under these paths, of the locked packages and of Bun's version. */
export function hashSources(...paths) {
  const hasher = new Bun.CryptoHasher("sha1").update(Bun.revision);
  const add = (path) => {
    const full = join(ROOT, path);
    if (statSync(full).isDirectory()) for (const name of readdirSync(full).sort()) add(`${path}/${name}`);
    else hasher.update(`${path}\0${Bun.hash(readFileSync(full))}\0`);
  };
  for (const path of ["bun.lock", "package.json", "tsconfig.json", ...paths]) add(path);
  return hasher.digest("hex");
}

/** Another run may still be using a folder that is outdated, so it is kept for an hour. */
function removeOutdated(place) {
  for (const name of readdirSync(place)) {
    const made = statSync(join(place, name), { throwIfNoEntry: false })?.mtimeMs;
    if (made < Date.now() - HOUR) rmSync(join(place, name), { recursive: true, force: true });
  }
}

/** A folder that `fill` has filled, now or in an earlier run. `key` must cover all that `fill` depends on. */
export async function cachedFolder(name, key, fill) {
  const place = join(CACHE, name);
  const folder = join(place, Bun.hash(`${key}${fill}`).toString(36));
  if (existsSync(folder)) return folder;
  mkdirSync(place, { recursive: true });
  removeOutdated(place);
  // The folder takes its name only when it is whole, so processes need no lock.
  const draft = mkdtempSync(`${folder}-`);
  try {
    await fill(draft);
    renameSync(draft, folder);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    const anotherProcessWon = existsSync(folder);
    if (!anotherProcessWon) throw error;
  }
  return folder;
}
