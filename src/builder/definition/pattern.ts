import { RE2JS, RE2JSException } from "re2js";
import { Problem } from "../../engine/schema/problem.ts";
import { currentBody } from "../../engine/validation/faults.ts";
import { LIMITS } from "./limits.ts";

export interface Pattern {
  test(text: string): boolean;
}

const stepsByBody = new WeakMap<object, number>();

/** Many texts, each within its own limit, could together hold the server for a minute. */
function charge(steps: number): void {
  const body = currentBody();
  if (!body) return;
  const total = (stepsByBody.get(body) ?? 0) + steps;
  stepsByBody.set(body, total);
  if (total > LIMITS.requestMatchSteps)
    throw new Problem(
      "too-large",
      "This request has too much text to check against its fields' patterns. Send it in smaller parts",
    );
}

/** Throws the parser's complaint about a pattern in words that say what to change. */
function explain({ message }: Error): never {
  const reason = message.replace("error parsing regexp: ", "");
  if (/`\(\?<?[=!]/.test(reason))
    throw new SyntaxError("A pattern cannot look ahead or behind, as (?=…), (?!…) and (?<=…) do");
  if (reason.includes("repeat count"))
    throw new SyntaxError("A repeat such as {2,5} needs its smaller number first, and 1000 repeats at most");
  throw new SyntaxError(`This is not a valid pattern: ${reason}`);
}

/**
 * Compiles a regular expression for an engine that never backtracks, so that no pattern or text can stall
 * the server. It matches anywhere in the text, unless it has `^` and `$`.
 *
 * @throws SyntaxError with a message for the pattern's author.
 */
export function compilePattern(source: string): Pattern {
  // The translation would take some backreferences for plain characters.
  if (source.match(/\\./gs)?.some((escaped) => /[1-9k]/.test(escaped)))
    throw new SyntaxError("A pattern cannot refer back to a group, as \\1 does");
  let compiled: RE2JS;
  try {
    compiled = RE2JS.compile(RE2JS.translateRegExp(source));
  } catch (error) {
    if (error instanceof RE2JSException) explain(error);
    throw error;
  }
  if (compiled.programSize() > LIMITS.patternSteps)
    throw new SyntaxError("This pattern repeats too much. Limit the length with max instead");
  const size = compiled.programSize();
  return {
    test(text) {
      const steps = size * text.length;
      if (steps > LIMITS.matchSteps) return false;
      charge(steps);
      return compiled.test(text);
    },
  };
}
