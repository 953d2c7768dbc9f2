import { closeSync, fstatSync, openSync, readSync, statSync } from "node:fs";

/** The size of the WAL index's header, which changes on every commit (sqlite.org/walformat.html). */
const HEADER_WORDS = 12;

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
 * Tells whether any process has committed since it was last asked, in one system call. Asking
 * SQLite takes a lock and gives it back, which costs as much as all the rest of a cached reply.
 */
export class CommitWatch {
  readonly #file: number;
  readonly #seen = new Uint32Array(HEADER_WORDS);
  readonly #read = new Uint32Array(HEADER_WORDS);

  constructor(databaseFile: string) {
    this.#file = openOrReuse(`${databaseFile}-shm`);
  }

  changed(): boolean {
    const isComplete = readSync(this.#file, this.#read, 0, HEADER_WORDS * 4, 0) === HEADER_WORDS * 4;
    let isSame = isComplete;
    for (let index = 0; index < HEADER_WORDS; index++) isSame &&= this.#read[index] === this.#seen[index];
    if (!isSame) this.#seen.set(this.#read);
    return !isSame;
  }

  /**
   * Call this after closing the database. Closing a descriptor drops all of the process's locks on
   * that file, even those of other connections, so it is kept open until SQLite has deleted the file.
   */
  close(): void {
    for (const file of [...spareDescriptors.splice(0), this.#file]) {
      if (fstatSync(file).nlink === 0) closeSync(file);
      else spareDescriptors.push(file);
    }
  }
}
