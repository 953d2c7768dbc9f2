import { refusal } from "./programme.ts";

/** JSON Lines as a list, or undefined if the first line is no whole value. */
function parseLines(text: string): unknown[] | undefined {
  const records: unknown[] = [];
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    try {
      if (line.trim()) records.push(JSON.parse(line));
    } catch (error) {
      if (records.length === 0) return undefined;
      throw refusal(`The JSON is broken on line ${index + 1} (${(error as Error).message})`);
    }
  }
  return records;
}

/** JSON or JSON Lines. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const records = parseLines(text);
    if (records) return records;
    const cut = /[}\]]\s*$/.test(text.slice(-100))
      ? ""
      : ` It ends on line ${text.split("\n").length}: is it cut off?`;
    throw refusal(`The JSON is broken (${(error as Error).message}).${cut}`);
  }
}
