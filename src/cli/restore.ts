import { existsSync } from "node:fs";
import { localStore } from "../backup/store.ts";
import { restoreArchive, summaryOf } from "./archive.ts";
import { type Command, DATA_FLAG } from "./command.ts";
import { REMOTE_FLAGS, remoteStore } from "./remote.ts";
import { openConference, withStorage } from "./storage.ts";

export const command: Command = {
  usage: "FILE",
  arity: [1, 1],
  about: "Afterwards the accounts and passwords are those of the backup.",
  flags: { ...DATA_FLAG, ...REMOTE_FLAGS, force: { help: "Replace the data that is there" } },
  async run(flags, file) {
    const [remote, force] = [remoteStore(flags), flags.force === true];
    if (!existsSync(file)) throw new Error(`There is no file ${file}`);
    const contents = await (remote
      ? restoreArchive(remote, file, force)
      : withStorage(flags, (storage, settings) =>
          openConference(storage, settings).then(() => restoreArchive(localStore(storage), file, force)),
        ));
    console.log(`Restored ${file} ${summaryOf(contents)}`);
  },
};
