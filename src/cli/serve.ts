import { join } from "node:path";
import type { Platform } from "../app.ts";
import type { Definition } from "../builder/definition/types.ts";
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
  printable,
  stringFlag,
  UsageError,
} from "./command.ts";
import { applyFile, readDefinitionFile } from "./definition-file.ts";
import { draining, listen, writeLine } from "./listen.ts";
import { beganBlank, markBlank } from "./open-data.ts";
import { pages, type Served } from "./served.ts";
import { loadSettings, openConference, openStorage, type Storage } from "./storage.ts";

function blankHints(origin: string, { services }: Definition): string[][] {
  const [first] = services;
  return [
    ["Services", first ? services.map(({ name }) => name).join(", ") : "none yet; build one in the console"],
    ...pages(origin),
    ["API", `curl ${origin}/${first?.name ?? ""}`],
  ];
}

function checkFlags(flags: Flags, isConnecting: boolean, isBlank: boolean): void {
  const hasMisplacedFlag = isConnecting ? flags.demo : flags.schema || flags.tables || flags["public-read"];
  if (hasMisplacedFlag)
    throw new UsageError("--schema, --tables and --public-read go with --connect, and --demo does not");
  if (isBlank && (flags.demo || isConnecting))
    throw new UsageError("--blank (HALLWAY_BLANK) goes with neither --demo nor --connect");
  if (flags.conference && (isBlank || isConnecting))
    throw new UsageError("--conference goes with neither --blank (HALLWAY_BLANK) nor --connect");
  if (flags.drop && flags.definition === undefined) throw new UsageError("--drop goes with --definition");
}

async function serveConference(
  flags: Flags,
  storage: Storage,
  settings: Settings,
  platform: Partial<Platform>,
): Promise<Served> {
  const staysBlank = !settings.HALLWAY_BLANK && !flags.conference && (await beganBlank(storage, settings));
  const isBlank = settings.HALLWAY_BLANK || staysBlank;
  const app = await openConference(storage, { ...settings, HALLWAY_BLANK: isBlank }, platform);
  if (settings.HALLWAY_BLANK) await markBlank(storage);
  if (staysBlank)
    console.log("This data began with --blank, so it has no conference. To add one, give --conference.\n");
  if (flags.demo) await (await import("../conference/demo.ts")).seedDemo(storage.database);
  const importHint = flags.demo ? [] : [["Import", "hallway import FILE, or in the console"]];
  if (isBlank) return { app, hints: blankHints };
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
    blank: { help: "Serve only the services that you build, with no conference (HALLWAY_BLANK)" },
    conference: { help: "Add a conference to data that began with --blank" },
    definition: { value: "FILE", help: "Apply this definition of services at the start" },
    drop: { value: "A,B.C", multiple: true, help: "The services and fields that may lose data to it" },
    ...CONNECT_FLAGS,
  },
  async run(flags) {
    const isConnecting = flags.demo ? flags.connect !== undefined : connectTarget(flags) !== undefined;
    const settings = loadSettings(flags);
    if (flags.blank) settings.HALLWAY_BLANK = true;
    checkFlags(flags, isConnecting, settings.HALLWAY_BLANK);
    const path = stringFlag(flags.definition);
    const file = path === undefined ? undefined : await readDefinitionFile(path);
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
        stopping: draining.signal,
        log: logger(settings.HALLWAY_LOG, writeLine),
        onAdminPassword: (password) =>
          console.log(`The password of the user admin is shown this once: ${password}\n`),
      });
      const { app, hints } = served;
      const drop = [flags.drop ?? []]
        .flat()
        .flatMap((names) => String(names).split(/[\s,]+/))
        .filter(Boolean);
      const changes = file ? await applyFile(app, file, drop) : [];
      if (changes.length > 0)
        console.log(`Applied ${path}:\n${alignColumns(changes.map((change) => [printable(change)]))}\n`);
      const definition = await app.ready();
      app.scheduler.start();
      await listen(app, settings, (origin) =>
        console.log(
          `Hallway is serving at ${origin}\n${alignColumns([["Data", storage.folder], ...hints(origin, definition)])}\n`,
        ),
      );
    } finally {
      await served?.app.scheduler.stop();
      await served?.close?.();
      storage.close();
    }
  },
};
