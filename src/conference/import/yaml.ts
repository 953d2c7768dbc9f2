import { type Document, isScalar, LineCounter, parseAllDocuments, visit } from "yaml";
import { Problem } from "../../index.ts";
import { type Reading, refusal } from "./programme.ts";

/** The parser searches the document for each alias, and aliases of aliases multiply. */
const MAX_ALIASES = 1000;
/** Parsing YAML takes many times the memory of parsing JSON. */
const SHARE_OF_LIMIT = 8;

function contentOf(document: Document, lines: LineCounter, { lose }: Reading): unknown {
  let aliases = 0;
  visit(document, {
    Alias() {
      if (++aliases > MAX_ALIASES) throw new Error(`It has more than ${MAX_ALIASES} aliases`);
    },
    Map(_, { items }) {
      const keys = items.flatMap(({ key }) => (isScalar(key) && key.source !== "<<" ? key : []));
      for (const same of Map.groupBy(keys, ({ value }) => value).values())
        for (const { value, range } of same.slice(0, -1))
          lose(
            `line ${lines.linePos(range?.[0] ?? 0).line}`,
            `"${value}" is given again further down, and only the last was read`,
          );
    },
  });
  return document.toJS({ maxAliasCount: MAX_ALIASES });
}

/** Several documents are a list. Values stay text, since as numbers the times 9.30 and 0930 would lose a zero. */
export function parseYaml(text: string, reading: Reading): unknown {
  const most = Math.floor(reading.limits.bytes / SHARE_OF_LIMIT);
  if (text.length > most)
    throw new Problem("too-large", `A YAML file may have ${most} characters here. Convert it to JSON`);
  const lineCounter = new LineCounter();
  try {
    const values = parseAllDocuments(text.replace(/\r\n?/g, "\n"), {
      schema: "failsafe",
      customTags: ["null"],
      merge: true,
      uniqueKeys: false,
      prettyErrors: false,
      logLevel: "error",
      lineCounter,
    }).flatMap((document) => {
      const [error] = document.errors;
      if (error) throw new Error(`${error.message}, on line ${lineCounter.linePos(error.pos[0]).line}`);
      return [contentOf(document, lineCounter, reading)].filter(Boolean);
    });
    return values.length === 1 ? values[0] : values;
  } catch (error) {
    throw refusal(`The YAML cannot be read: ${(error as Error).message}`);
  }
}
