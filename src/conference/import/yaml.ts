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

/** The start of a line up to a value that is quoted, in brackets, or a block of text. */
const OPENING = /^( *)(?:- +)*(?:[\w"'][^:#]{0,100}: +)?(["'[{|>])/;
const TOKEN = /\\.|''|["'[\]{}]|(?<=\s)#/g;

/**
 * Jekyll's and Hugo's parsers let a value in quotes or brackets go on at any indentation, and many
 * programmes rely on that. This indents such lines as the standard wants.
 */
function indented(text: string): string {
  let [quote, depth, margin, block] = ["", 0, 0, Number.POSITIVE_INFINITY];
  function scan(part: string): void {
    for (const { 0: token, index } of part.matchAll(TOKEN)) {
      if (quote) quote = token === quote ? "" : quote;
      else if (token === "#") return;
      else if (token === '"' || token === "'") quote = /[\p{L}\d]/u.test(part[index - 1] ?? "") ? "" : token;
      else depth += "[{".includes(token) ? 1 : "]}".includes(token) ? -1 : 0;
      if (!quote && depth === 0) return;
    }
  }
  const lines = text.split("\n").map((line) => {
    if (quote || depth > 0) {
      scan(line);
      return " ".repeat(margin) + line.trimStart();
    }
    if (!line.trim() || line.search(/\S/) > block) return line;
    const [opening = "", spaces = "", mark] = OPENING.exec(line) ?? [];
    block = mark === "|" || mark === ">" ? spaces.length : Number.POSITIVE_INFINITY;
    margin = Math.min(opening.length, 80);
    if (mark && block > spaces.length) scan(line.slice(opening.length - 1));
    return line;
  });
  return lines.join("\n");
}

/** Values stay text, since as numbers the times 9.30 and 0930 would lose a zero. */
function parse(text: string): { documents: Document[]; lines: LineCounter; fault: string | undefined } {
  const lines = new LineCounter();
  const documents = parseAllDocuments(text, {
    schema: "failsafe",
    customTags: ["null"],
    merge: true,
    uniqueKeys: false,
    prettyErrors: false,
    logLevel: "error",
    lineCounter: lines,
  });
  const [error] = documents.flatMap(({ errors }) => errors);
  return {
    documents,
    lines,
    fault: error && `${error.message}, on line ${lines.linePos(error.pos[0]).line}`,
  };
}

/** Several documents are a list. */
export function parseYaml(text: string, reading: Reading): unknown {
  const most = Math.floor(reading.limits.bytes / SHARE_OF_LIMIT);
  if (text.length > most)
    throw new Problem("too-large", `A YAML file may have ${most} characters here. Convert it to JSON`);
  const source = text.replace(/\r\n?/g, "\n");
  try {
    const strict = parse(source);
    const { documents, lines, fault } = strict.fault ? parse(indented(source)) : strict;
    if (fault) throw new Error(fault);
    const values = documents.map((document) => contentOf(document, lines, reading)).filter(Boolean);
    return values.length === 1 ? values[0] : values;
  } catch (error) {
    throw refusal(`The YAML cannot be read: ${(error as Error).message}`);
  }
}
