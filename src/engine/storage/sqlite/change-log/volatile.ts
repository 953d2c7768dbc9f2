import type { SQL } from "drizzle-orm";
import { inline } from "../../statement.ts";
import { isOneOf, type Token, tokenize } from "../sql/tokens.ts";

const CLOCKS = ["current_date", "current_time", "current_timestamp"];
const RANDOM_FUNCTIONS = ["random", "randomblob", "changes", "total_changes", "last_insert_rowid"];
const DATE_FUNCTIONS = ["date", "time", "datetime", "julianday", "unixepoch", "strftime", "timediff"];
/** Arguments that make a date function read the clock or the machine's zone. */
const CLOCK_ARGUMENTS = ["now", "subsec", "subsecond", "localtime", "utc"];

/** The tokens between the opening bracket at the start and its closing one. */
function bracketed(tokens: Token[]): Token[] {
  let depth = 0;
  const end = tokens.findIndex((token) => {
    depth += Number(isOneOf(token, "(")) - Number(isOneOf(token, ")"));
    return depth === 0;
  });
  return tokens.slice(1, end);
}

function isVolatileCall(name: Token, args: Token[]): boolean {
  if (!DATE_FUNCTIONS.includes(name.value)) return RANDOM_FUNCTIONS.includes(name.value);
  const hasTime = name.value === "strftime" ? args.some((token) => isOneOf(token, ",")) : args.length > 0;
  return !hasTime || args.some(({ kind, value }) => kind === "text" && CLOCK_ARGUMENTS.includes(value));
}

/**
 * Whether a condition can change while its row does not, because it reads other rows, the clock or random
 * values. Only keywords and function calls count, never names or strings that look like them.
 */
export function isVolatile(condition: SQL): boolean {
  const tokens = tokenize(inline(condition));
  return tokens.some((token, index) => {
    const opensBracket = isOneOf(tokens[index + 1], "(");
    const readsTable = isOneOf(token, "select") || (isOneOf(token, "in") && !opensBracket);
    if (readsTable || isOneOf(token, ...CLOCKS)) return true;
    return opensBracket && isVolatileCall(token, bracketed(tokens.slice(index + 1)));
  });
}
