import { parseArgs } from "node:util";
import manifest from "../../package.json" with { type: "json" };
import { Problem } from "../index.ts";
import { isCorruption } from "../platform/bun/damage.ts";
import { alignColumns, type Command, type Flags, printable, UsageError } from "./command.ts";

const COMMANDS: Record<string, [summary: string, load: () => Promise<{ command: Command }>]> = {
  serve: ["Serve the API and its pages", () => import("./serve.ts")],
  import: ["Read a programme from a file or a URL", () => import("./import.ts")],
  export: ["Write the programme as a feed", () => import("./export.ts")],
  backup: ["Write one archive of the data and files", () => import("./backup.ts")],
  restore: ["Bring an archive back", () => import("./restore.ts")],
  user: ["List, add or change the people who can log in", () => import("./user.ts")],
  key: ["List, add or revoke API keys", () => import("./key.ts")],
  scaffold: ["Write a TypeScript project for built services or a database", () => import("./scaffold.ts")],
};

const HELP = `Hallway ${manifest.version}: a conference programme API

Usage: hallway <command> [options]

${alignColumns(Object.entries(COMMANDS).map(([name, [summary]]) => [name, summary]))}

Try "hallway serve --demo". "hallway <command> --help" lists a command's options.`;

const RESTORE_HINT = 'The database is damaged: "hallway restore FILE --force" replaces it with a backup';

function formatHelp(name: string, summary: string, { usage, about, flags }: Command): string {
  const lines = Object.entries(flags).map(([flag, { value, help }]) => [
    `--${flag}${value ? ` ${value}` : ""}`,
    help,
  ]);
  return [
    summary,
    `Usage: ${["hallway", name, usage, "[options]"].filter(Boolean).join(" ")}`,
    about,
    alignColumns(lines),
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
    throw new UsageError((error as Error).message.split(/\.\s/)[0]);
  }
}

async function dispatch([name = "--help", ...args]: string[]): Promise<void> {
  if (["--help", "-h", "help"].includes(name))
    return args[0] ? dispatch([args[0], "--help"]) : console.log(HELP);
  if (name === "--version" || name === "-v") return console.log(manifest.version);
  const [summary, load] = (Object.hasOwn(COMMANDS, name) && COMMANDS[name]) || [];
  if (!summary || !load) throw new UsageError(`Unknown command "${name}"`);
  const { command } = await load();
  if (args.includes("--help") || args.includes("-h")) return console.log(formatHelp(name, summary, command));
  const { values, positionals } = parse(command, args);
  const [fewest, most] = command.arity;
  if (positionals.length < fewest) throw new UsageError(`${name} needs ${command.usage}`);
  if (positionals.length > most) throw new UsageError(`Unexpected argument "${positionals[most]}"`);
  await command.run(values, ...positionals);
}

const isUsageError = (error: unknown): boolean =>
  error instanceof UsageError || (error instanceof Problem && error.kind === "bad-query");

/** What to try next, as a sentence to append to the error's message. */
function suggestNextStep(error: unknown, args: string[]): string {
  const [name = ""] = args;
  if (isUsageError(error)) return `. See "hallway ${Object.hasOwn(COMMANDS, name) ? `${name} ` : ""}--help"`;
  const isOurDataDamaged = isCorruption(error) && !args.includes("--connect") && !process.env.HALLWAY_CONNECT;
  return isOurDataDamaged ? `. ${RESTORE_HINT}` : "";
}

/** An error may repeat a misplaced argument, which may be a database's URL. */
const hidePasswords = (message: string): string =>
  message.replace(/(:\/\/[^\s:/]*:).*@/, "$1***@").replace(/(password=)[^\s&"']+/gi, "$1***");

/** Runs a command line, and returns its exit code. */
export async function run(args: string[]): Promise<number> {
  try {
    await dispatch(args);
    return 0;
  } catch (error) {
    const message = hidePasswords(printable(error instanceof Error ? error.message : error));
    process.stderr.write(`hallway: ${message}${suggestNextStep(error, args)}\n`);
    return isUsageError(error) ? 2 : 1;
  }
}
