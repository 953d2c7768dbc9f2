import { closeSync, fstatSync, openSync, readSync, statSync } from "node:fs";

/** The header of the WAL's index, whose change counter every commit moves (sqlite.org/walformat.html). */
const HEADER_WORDS = 12;

/** Descriptors that could not be closed, kept for the next watch of the same file. */
const spare: number[] = [];

function open(path: string): number {
  const { dev, ino } = statSync(path);
  const index = spare
    .map((file) => fstatSync(file))
    .findIndex((each) => each.dev === dev && each.ino === ino);
  return (index < 0 ? undefined : spare.splice(index, 1)[0]) ?? openSync(path, "r");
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
    this.#file = open(`${databaseFile}-shm`);
  }

  changed(): boolean {
    const whole = readSync(this.#file, this.#read, 0, HEADER_WORDS * 4, 0) === HEADER_WORDS * 4;
    let same = whole;
    for (let index = 0; index < HEADER_WORDS; index++) same &&= this.#read[index] === this.#seen[index];
    if (!same) this.#seen.set(this.#read);
    return !same;
  }

  /**
   * Call it after closing the database. Closing a file drops every lock that the process has on it,
   * those of its other connections too, so that waits until SQLite has removed the file.
   */
  close(): void {
    for (const file of [...spare.splice(0), this.#file]) {
      if (fstatSync(file).nlink === 0) closeSync(file);
      else spare.push(file);
    }
  }
}
