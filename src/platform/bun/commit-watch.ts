import { closeSync, openSync, readSync } from "node:fs";

/** The header of the WAL's index, whose change counter every commit moves (sqlite.org/walformat.html). */
const HEADER_WORDS = 12;

/**
 * Tells whether any process has committed since it was last asked, in one system call. Asking
 * SQLite takes a lock and gives it back, which costs as much as all the rest of a cached reply.
 */
export class CommitWatch {
  readonly #file: number;
  readonly #seen = new Uint32Array(HEADER_WORDS);
  readonly #read = new Uint32Array(HEADER_WORDS);

  constructor(databaseFile: string) {
    this.#file = openSync(`${databaseFile}-shm`, "r");
  }

  changed(): boolean {
    const whole = readSync(this.#file, this.#read, 0, HEADER_WORDS * 4, 0) === HEADER_WORDS * 4;
    let same = whole;
    for (let index = 0; index < HEADER_WORDS; index++) same &&= this.#read[index] === this.#seen[index];
    if (!same) this.#seen.set(this.#read);
    return !same;
  }

  /** Only after the database: closing a file drops every lock that the process has on it. */
  close(): void {
    closeSync(this.#file);
  }
}
