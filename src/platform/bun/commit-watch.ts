import { closeSync, fstatSync, openSync, readSync, statSync } from "node:fs";
import { type Mapping, mapFile } from "./map-file.ts";

/** The size of the WAL index's header, which changes on every commit (sqlite.org/walformat.html). */
const HEADER_WORDS = 12;
const HEADER_BYTES = HEADER_WORDS * 4;

/** Descriptors that could not be closed, kept for the next watch of the same file. */
const spareDescriptors: number[] = [];

function openOrReuse(path: string): number {
  const { dev, ino } = statSync(path);
  const index = spareDescriptors
    .map((file) => fstatSync(file))
    .findIndex((stats) => stats.dev === dev && stats.ino === ino);
  return (index < 0 ? undefined : spareDescriptors.splice(index, 1)[0]) ?? openSync(path, "r");
}

/**
 * Tells whether any process has committed since it was last asked, from the memory that SQLite's
 * connections share. Asking SQLite takes a lock and gives it back, which costs as much as all the rest
 * of a cached reply. Use it only while a connection is open, which keeps the file from being cut short.
 */
export class CommitWatch {
  readonly #file: number;
  readonly #seen = new Int32Array(HEADER_WORDS);
  readonly #read = new Int32Array(HEADER_WORDS);
  #mapping: Mapping | undefined;

  constructor(databaseFile: string) {
    this.#file = openOrReuse(`${databaseFile}-shm`);
    if (fstatSync(this.#file).size >= HEADER_BYTES) this.#mapping = mapFile(this.#file, HEADER_BYTES);
  }

  changed(): boolean {
    const header = this.#mapping?.words ?? this.#read;
    let hasChanged = !this.#mapping && readSync(this.#file, header, 0, HEADER_BYTES, 0) !== HEADER_BYTES;
    for (let index = 0; index < HEADER_WORDS; index++) {
      const word = header[index] as number;
      hasChanged ||= word !== this.#seen[index];
      this.#seen[index] = word;
    }
    return hasChanged;
  }

  /**
   * Call this after closing the database. Closing a descriptor drops all of the process's locks on
   * that file, even those of other connections, so it is kept open until SQLite has deleted the file.
   */
  close(): void {
    this.#mapping?.unmap();
    this.#mapping = undefined;
    for (const file of [...spareDescriptors.splice(0), this.#file]) {
      if (fstatSync(file).nlink === 0) closeSync(file);
      else spareDescriptors.push(file);
    }
  }
}
