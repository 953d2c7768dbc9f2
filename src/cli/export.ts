import { FEEDS } from "../conference/export/feeds.ts";
import { type Command, DATA_FLAG, stringFlag, UsageError } from "./command.ts";
import { withApi } from "./local-api.ts";
import { writeAtomically } from "./write-atomically.ts";

const FORMATS = Object.keys(FEEDS);

export const command: Command = {
  usage: `[${FORMATS.join(" | ")} | FILE]`,
  arity: [0, 1],
  about:
    "A FILE's ending picks the format; with a format alone, the feed goes to standard output.\nLinks in it start with HALLWAY_PUBLIC_URL.",
  flags: {
    format: { value: "FORMAT", help: "The format, where the file's ending does not say" },
    filter: { value: "QUERY", multiple: true, help: 'Any filter of /talk, such as "room=3" or "track=Rust"' },
    ...DATA_FLAG,
  },
  async run(flags, target = "") {
    const toStdout = target === "" || target === "-" || FORMATS.includes(target);
    const format = stringFlag(flags.format) ?? target.split(".").at(-1)?.toLowerCase() ?? "";
    if (!FORMATS.includes(format)) throw new UsageError(`The format must be one of ${FORMATS.join(", ")}`);
    const query = [flags.filter ?? []].flat().join("&").replaceAll("#", "%23");
    // Version 2 refuses a misspelt filter, where version 1 would export everything.
    const bytes = await withApi(
      flags,
      "guest",
      async (call) => (await call("GET", `/v2/schedule.${format}?${query}`)).bytes(),
      { existing: true },
    );
    if (toStdout) return void (await Bun.write(Bun.stdout, bytes));
    // A web server may be serving this file, so it is replaced atomically.
    await writeAtomically(target, (draft) => Bun.write(draft, bytes));
    console.log(`Wrote ${target}`);
  },
};
