import { expect, spyOn, test } from "bun:test";
import { open } from "node:fs/promises";
import { disk } from "../../src/platform/bun/index.ts";
import { scratch } from "../support/processes.ts";

/** Stores a file on a system where syncing a folder fails with this code. */
async function putWhereFolderSyncFails(code) {
  const folder = scratch();
  await using handle = await open(folder, "r");
  using _sync = spyOn(Object.getPrototypeOf(handle), "sync").mockImplementation(async function () {
    if ((await this.stat()).isDirectory()) throw Object.assign(new Error(code), { code });
  });
  await disk(folder).put("key", new Blob(["bytes"]).stream());
  return Bun.file(`${folder}/key`).text();
}

test("a file is stored where a folder cannot be synced, as on Windows, but a failing disk is reported", async () => {
  expect(await putWhereFolderSyncFails("EPERM")).toBe("bytes");
  await expect(putWhereFolderSyncFails("EIO")).rejects.toThrow("EIO");
});
