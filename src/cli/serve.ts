import { join } from "node:path";
import { logger } from "../log.ts";
import { type Command, columns, DATA_FLAG } from "./command.ts";
import { listen, peerAddress, writeLine } from "./listen.ts";
import { openConference, openStorage, settingsOf } from "./storage.ts";

export const command: Command = {
  usage: "",
  arity: [0, 0],
  flags: {
    port: { value: "PORT", help: "The port (PORT, or 8080)" },
    host: { value: "HOST", help: "The address to listen on (HALLWAY_HOST, or 127.0.0.1)" },
    ...DATA_FLAG,
    demo: { help: "Serve an invented programme, kept in the data folder's demo/" },
  },
  async run(flags) {
    const settings = settingsOf(flags);
    if (flags.demo)
      Object.assign(settings, {
        HALLWAY_DATA: join(settings.HALLWAY_DATA, "demo"),
        HALLWAY_DATABASE_URL: undefined,
        HALLWAY_S3_ENDPOINT: undefined,
      });
    const storage = await openStorage(settings);
    try {
      const app = await openConference(storage, settings, {
        secondary: false,
        address: peerAddress,
        log: logger(settings.HALLWAY_LOG, writeLine),
        onAdminPassword: (password) =>
          console.log(`The password of the user admin is shown this once: ${password}\n`),
      });
      if (flags.demo) await (await import("../conference/demo.ts")).seedDemo(storage.database);
      await listen(app, settings, (origin) => {
        console.log(
          `Hallway is serving at ${origin}\n${columns([
            ["Data", storage.folder],
            ["Try", `curl ${origin}/talk`],
          ])}\n`,
        );
      });
    } finally {
      storage.close();
    }
  },
};
