// Writes the values of a running declaration back as source, so that the two cannot come to differ.
import { quote } from "../../connect/scaffold/syntax.ts";
import { calls } from "../calls.ts";
import { array, braces, type Code, call, member } from "./code.ts";
import type { SourceFile } from "./source-file.ts";

type Members = Record<string, unknown>;

/** A Valibot schema or action, which keeps the function that made it, and that function's arguments. */
type Step = Members & { type: string; reference: (...args: never[]) => unknown; pipe?: Step[] };

/** The members that hold a Valibot function's arguments, in their order. */
const ARGUMENTS =
  `wrapped default entries item items rest key value options literal metadata description title
  examples operation check requirement message`.split(/\s+/);

const isStep = (value: object): value is Step =>
  "reference" in value && typeof value.reference === "function";

const camelCase = (name: string): string =>
  name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());

/** The modules of the recorded functions that `hallway/fields` does not have. */
const MODULES: Record<string, string> = {
  role: "hallway",
  postgresValue: "hallway/postgres",
  mysqlValue: "hallway/mysql",
};

const makerCode = (name: string, file: SourceFile): string =>
  name.startsWith("v.")
    ? file.use("valibot", "* as v") + name.slice(1)
    : file.use(MODULES[name] ?? "hallway/fields", name);

/** The compiler does not know what a server's column holds, so it is told where a validator follows. */
function pipeCode(items: Step[], file: SourceFile): Code[] {
  return items.map((item, index) => {
    const [code, next] = [expression(item, file), items[index + 1]];
    if (!isServerValue(item) || !next || next.kind === "schema") return code;
    return [code, ` as v.GenericSchema<${next.type.endsWith("_value") ? "number" : "string"}>`];
  });
}

function isServerValue(step: Step): boolean {
  const made = calls.get(step);
  return made?.name === "v.message"
    ? isServerValue(made.args[0] as Step)
    : Boolean(made?.name.endsWith("Value"));
}

function stepCode(step: Step, file: SourceFile): Code {
  const v = file.use("valibot", "* as v");
  if (step.pipe) return call(`${v}.pipe`, ...pipeCode(pipeItems(step), file));
  // An action such as `email` has a requirement of its own, and takes only a message.
  const takes = (name: string): boolean => name !== "requirement" || step.reference.length > 1;
  const args = ARGUMENTS.filter((name) => takes(name) && step[name] !== undefined).map((name) =>
    name === "entries" ? objectCode(step[name] as Members, file, true) : expression(step[name], file),
  );
  return call(`${v}.${camelCase(step.type)}`, ...args);
}

/** A pipe that starts with a pipe is written as one. */
function pipeItems({ pipe = [] }: Step): Step[] {
  const [first, ...rest] = pipe as [Step, ...Step[]];
  return first.pipe && !calls.has(first) ? [...pipeItems(first), ...rest] : pipe;
}

export function objectCode(object: Members, file: SourceFile, tall = false): Code {
  const members = Object.entries(object).filter(([, value]) => value !== undefined);
  return braces(
    members.map(([name, value]) => member(name, expression(value, file))),
    tall && members.length > 1,
  );
}

export function expression(value: unknown, file: SourceFile): Code {
  if (typeof value === "string") return quote(value);
  if (Object(value) !== value) return String(value);
  const object = value as Members;
  const made = calls.get(object);
  const name = file.nameOf(object);
  if (name) return name;
  if (made) {
    const args = made.args.slice(0, made.args.findLastIndex((arg) => arg !== undefined) + 1);
    return call(makerCode(made.name, file), ...args.map((arg) => expression(arg, file)));
  }
  if (Array.isArray(value)) return array(value.map((item) => expression(item, file)));
  if (value instanceof RegExp) return String(value);
  if (isStep(object))
    return object.pipe?.length === 1 ? expression(object.pipe[0], file) : stepCode(object, file);
  if (![Object.prototype, null].includes(Object.getPrototypeOf(object)))
    throw new Error(`This part of a declaration cannot be written as source: ${String(value).slice(0, 200)}`);
  return objectCode(object, file);
}
