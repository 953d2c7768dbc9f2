import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { localStore } from "../backup/store.ts";
import { summarise, writeArchive } from "./archive.ts";
import { type Command, DATA_FLAG } from "./command.ts";
import { withProgress } from "./progress.ts";
import { REMOTE_FLAGS, remoteStore } from "./remote-store.ts";
import { withStorage } from "./storage.ts";

export const command: Command = {
  usage: "FILE",
  arity: [1, 1],
  about: "FILE is a .tar.gz of every record, account and upload. The server may be running.",
  flags: { ...DATA_FLAG, ...REMOTE_FLAGS, force: { help: "Write over FILE if it exists" } },
  async run(flags, file) {
    const [remote, path] = [remoteStore(flags), resolve(file)];
    if (existsSync(path) && !flags.force) throw new Error(`${file} exists. --force writes over it`);
    const contents = await withProgress((progress) =>
      remote
        ? writeArchive(remote, path, progress)
        : withStorage(flags, (storage) => writeArchive(localStore(storage), path, progress), {
            existing: true,
          }),
    );
    console.log(`Wrote ${file} ${summarise(contents)}`);
  },
};
