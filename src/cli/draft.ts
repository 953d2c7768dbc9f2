import { mkdirSync, readdirSync, renameSync, rmSync } from "node:fs";
import { open } from "node:fs/promises";
import { constants } from "node:os";
import { dirname, join } from "node:path";
import { syncFolder } from "../platform/bun/disk.ts";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const DRAFT = /\.hallway-(\d+)\.part(-wal|-shm)?$/;

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH";
  }
}

/** Deletes the drafts in a folder: this process's, and those of any that was killed outright. */
function removeDrafts(folder: string): void {
  for (const name of readdirSync(folder)) {
    const pid = Number(DRAFT.exec(name)?.[1]);
    if (!pid || (pid !== process.pid && isRunning(pid))) continue;
    try {
      rmSync(join(folder, name));
    } catch {
      // In a shared folder it may be another user's, which must not stop this user's work.
    }
  }
}

/** Has `write` make a file under another name, so that `path` appears whole or not at all. */
export async function throughDraft<T>(path: string, write: (draft: string) => Promise<T>): Promise<T> {
  const [folder, draft] = [dirname(path), `${path}.hallway-${process.pid}.part`];
  function interrupt(signal: NodeJS.Signals): void {
    removeDrafts(folder);
    process.exit(128 + constants.signals[signal]);
  }
  mkdirSync(folder, { recursive: true });
  removeDrafts(folder);
  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    const result = await write(draft);
    const handle = await open(draft, "r+");
    await handle.sync().finally(() => handle.close());
    renameSync(draft, path);
    await syncFolder(folder);
    return result;
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupt);
    removeDrafts(folder);
  }
}
