import { FEEDS } from "../conference/export/feeds.ts";
import { type Command, DATA_FLAG, Misuse, text } from "./command.ts";
import { throughDraft } from "./draft.ts";
import { withApi } from "./local.ts";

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
  async run(flags, given = "") {
    const file = given && given !== "-" && !FORMATS.includes(given) ? given : undefined;
    const format = text(flags.format) ?? given.split(".").at(-1)?.toLowerCase() ?? "";
    if (!FORMATS.includes(format)) throw new Misuse(`The format must be one of ${FORMATS.join(", ")}`);
    const query = [flags.filter ?? []].flat().join("&").replaceAll("#", "%23");
    // Version 2 refuses a misspelt filter, where version 1 would export everything.
    const bytes = await withApi(
      flags,
      "guest",
      async (call) => (await call("GET", `/v2/schedule.${format}?${query}`)).bytes(),
      { existing: true },
    );
    if (!file) return void (await Bun.write(Bun.stdout, bytes));
    // A web server may be serving the file, so it changes in one step.
    await throughDraft(file, (draft) => Bun.write(draft, bytes));
    console.log(`Wrote ${file}`);
  },
};
