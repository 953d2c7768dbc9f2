import { join } from "node:path";
import type { Platform } from "../app.ts";
import { logger } from "../log.ts";
import { peerAddress } from "../platform/bun/index.ts";
import type { Settings } from "../settings.ts";
import {
  alignColumns,
  CONNECT_FLAGS,
  type Command,
  connectTarget,
  DATA_FLAG,
  type Flags,
  UsageError,
} from "./command.ts";
import { listen, writeLine } from "./listen.ts";
import { pages, type Served } from "./served.ts";
import { loadSettings, openConference, openStorage, type Storage } from "./storage.ts";

async function serveConference(
  flags: Flags,
  storage: Storage,
  settings: Settings,
  platform: Partial<Platform>,
): Promise<Served> {
  const app = await openConference(storage, settings, platform);
  if (flags.demo) await (await import("../conference/demo.ts")).seedDemo(storage.database);
  const importHint = flags.demo ? [] : [["Import", "hallway import FILE, or in the console"]];
  return {
    app,
    hints: (origin) => [
      ["Schedule", `${origin}/schedule`],
      ...pages(origin),
      ["API", `curl ${origin}/talk`],
      ...importHint,
    ],
  };
}

export const command: Command = {
  usage: "",
  arity: [0, 0],
  flags: {
    port: { value: "PORT", help: "The port (PORT, or 8080)" },
    host: { value: "HOST", help: "The address to listen on (HALLWAY_HOST, or 127.0.0.1)" },
    ...DATA_FLAG,
    demo: { help: "Serve an invented programme, kept in the data folder's demo/" },
    ...CONNECT_FLAGS,
  },
  async run(flags) {
    const isConnecting = flags.demo ? flags.connect !== undefined : connectTarget(flags) !== undefined;
    const hasMisplacedFlag = isConnecting ? flags.demo : flags.schema || flags.tables || flags["public-read"];
    if (hasMisplacedFlag)
      throw new UsageError("--schema, --tables and --public-read go with --connect, and --demo does not");
    const settings = loadSettings(flags);
    if (flags.demo)
      Object.assign(settings, {
        HALLWAY_DATA: join(settings.HALLWAY_DATA, "demo"),
        HALLWAY_DATABASE_URL: undefined,
        HALLWAY_S3_ENDPOINT: undefined,
      });
    const storage = await openStorage(settings);
    let served: Served | undefined;
    try {
      const serve = isConnecting ? (await import("./serve-connected.ts")).serveConnected : serveConference;
      served = await serve(flags, storage, settings, {
        secondary: false,
        address: peerAddress,
        log: logger(settings.HALLWAY_LOG, writeLine),
        onAdminPassword: (password) =>
          console.log(`The password of the user admin is shown this once: ${password}\n`),
      });
      const { app, hints } = served;
      await listen(app, settings, (origin) =>
        console.log(
          `Hallway is serving at ${origin}\n${alignColumns([["Data", storage.folder], ...hints(origin)])}\n`,
        ),
      );
    } finally {
      await served?.close?.();
      storage.close();
    }
  },
};
