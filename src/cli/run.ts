import { parseArgs } from "node:util";
import manifest from "../../package.json" with { type: "json" };
import { Problem } from "../index.ts";
import { isCorruption } from "../platform/bun/damage.ts";
import { type Command, columns, type Flags, Misuse, printable } from "./command.ts";

const COMMANDS: Record<string, [summary: string, load: () => Promise<{ command: Command }>]> = {
  serve: ["Serve the API and its pages", () => import("./serve.ts")],
  import: ["Read a programme from a file", () => import("./import.ts")],
  export: ["Write the programme as a feed", () => import("./export.ts")],
  backup: ["Write one archive of the data and files", () => import("./backup.ts")],
  restore: ["Bring an archive back", () => import("./restore.ts")],
  user: ["List, add or change the people who can log in", () => import("./user.ts")],
  key: ["List, add or revoke API keys", () => import("./key.ts")],
  scaffold: ["Write a project that serves an existing SQLite database", () => import("./scaffold.ts")],
};

const HELP = `Hallway ${manifest.version}: a conference programme API

Usage: hallway <command> [options]

${columns(Object.entries(COMMANDS).map(([name, [summary]]) => [name, summary]))}

Try "hallway serve --demo". "hallway <command> --help" lists a command's options.`;

const RESTORE_HINT = 'The database is damaged: "hallway restore FILE --force" replaces it with a backup';

function helpOf(name: string, summary: string, { usage, about, flags }: Command): string {
  const lines = Object.entries(flags).map(([flag, { value, help }]) => [
    `--${flag}${value ? ` ${value}` : ""}`,
    help,
  ]);
  return [
    summary,
    `Usage: ${["hallway", name, usage, "[options]"].filter(Boolean).join(" ")}`,
    about,
    columns(lines),
  ]
    .filter(Boolean)
    .join("\n\n");
}

function parse(command: Command, args: string[]): { values: Flags; positionals: string[] } {
  const options = Object.entries(command.flags).map(([name, { value, multiple = false }]) => [
    name,
    { type: value ? "string" : "boolean", multiple },
  ]);
  try {
    return parseArgs({ args, options: Object.fromEntries(options), allowPositionals: true }) as ReturnType<
      typeof parse
    >;
  } catch (error) {
    throw new Misuse((error as Error).message.split(/\.\s/)[0]);
  }
}

async function dispatch([name = "--help", ...args]: string[]): Promise<void> {
  if (["--help", "-h", "help"].includes(name))
    return args[0] ? dispatch([args[0], "--help"]) : console.log(HELP);
  if (name === "--version" || name === "-v") return console.log(manifest.version);
  const [summary, load] = (Object.hasOwn(COMMANDS, name) && COMMANDS[name]) || [];
  if (!summary || !load) throw new Misuse(`Unknown command "${name}"`);
  const { command } = await load();
  if (args.includes("--help") || args.includes("-h")) return console.log(helpOf(name, summary, command));
  const { values, positionals } = parse(command, args);
  const [fewest, most] = command.arity;
  if (positionals.length < fewest) throw new Misuse(`${name} needs ${command.usage}`);
  if (positionals.length > most) throw new Misuse(`Unexpected argument "${positionals[most]}"`);
  await command.run(values, ...positionals);
}

/** Runs a command line, and gives its exit code. */
export async function run(args: string[]): Promise<number> {
  try {
    await dispatch(args);
    return 0;
  } catch (error) {
    const misuse = error instanceof Misuse || (error instanceof Problem && error.kind === "bad-query");
    const help = `. See "hallway ${Object.hasOwn(COMMANDS, args[0] ?? "") ? `${args[0]} ` : ""}--help"`;
    const hint = misuse
      ? help
      : isCorruption(error) && !args.includes("--connect")
        ? `. ${RESTORE_HINT}`
        : "";
    process.stderr.write(`hallway: ${printable(error instanceof Error ? error.message : error)}${hint}\n`);
    return misuse ? 2 : 1;
  }
}
