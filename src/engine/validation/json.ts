import { Faults } from "./faults.ts";

/** Whether a JavaScript number keeps a numeral's value. A fraction may lose its last digits, as any real does. */
export function isExact(numeral: string): boolean {
  const number = Number(numeral);
  if (!Number.isFinite(number)) return false;
  if (number === 0) return !/^[^e]*[1-9]/i.test(numeral);
  if (Math.abs(number) <= Number.MAX_SAFE_INTEGER || !/^-?\d+$/.test(numeral)) return true;
  return String(number) === numeral || BigInt(number) === BigInt(numeral);
}

function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (text[at] !== '"') at += text[at] === "\\" ? 2 : 1;
  return at + 1;
}

/** An open object, with the names that it has had, or an open list. `at` is the member being read. */
type Level = { names: Set<string>; at: string } | { names?: undefined; at: number };

/**
 * Refuses well-formed JSON from which `JSON.parse` loses something: a number that it rounds, or
 * the first of two members with one name (RFC 7493, sections 2.2 and 2.3). With `keepsDigits`, the caller
 * parses numbers exactly.
 */
export function checkLossless(text: string, keepsDigits = false): void {
  const faults = new Faults();
  const levels: Level[] = [];
  const path = (): string[] => levels.map(({ at }) => String(at));
  const tokens = /["{}[\],]|-?\d[\d.e+-]*/gi;
  let previous = "";
  for (let match = tokens.exec(text); match; match = tokens.exec(text)) {
    const [token] = match;
    const level = levels.at(-1);
    if (token === '"') {
      tokens.lastIndex = endOfString(text, match.index);
      if (level?.names && (previous === "{" || previous === ",")) {
        const quoted = text.slice(match.index, tokens.lastIndex);
        level.at = quoted.includes("\\") ? (JSON.parse(quoted) as string) : quoted.slice(1, -1);
        if (level.names.has(level.at)) faults.add(path(), "invalidType", "Must be sent only once");
        level.names.add(level.at);
      }
    } else if (token === "{") levels.push({ names: new Set(), at: "" });
    else if (token === "[") levels.push({ at: 0 });
    else if (token === "}" || token === "]") levels.pop();
    else if (token !== ",") {
      if (!keepsDigits && !isExact(token))
        faults.add(path(), "notDigits", "This number would be rounded. Send it as text");
    } else if (level && !level.names) level.at++;
    previous = token;
  }
  if (faults.any) throw faults.problem();
}
