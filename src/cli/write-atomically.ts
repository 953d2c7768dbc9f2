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

/** Deletes this process's drafts in a folder, and those left by processes that have died. */
function removeDrafts(folder: string): void {
  for (const name of readdirSync(folder)) {
    const pid = Number(DRAFT.exec(name)?.[1]);
    if (!pid) continue;
    const isInUse = pid !== process.pid && isRunning(pid);
    if (isInUse) continue;
    try {
      rmSync(join(folder, name));
    } catch {
      // In a shared folder the draft may belong to another user, which is no reason to fail.
    }
  }
}

/** Calls `write` with a temporary path and then renames the file, so `path` is never half written. */
export async function writeAtomically<T>(path: string, write: (draft: string) => Promise<T>): Promise<T> {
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
