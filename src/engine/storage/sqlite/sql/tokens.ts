/** One unit of SQL that a developer wrote. Comments and spaces give none. */
export interface Token {
  /** A `word` is a keyword or a bare name, a `name` is a quoted one, and a `text` is a string. */
  kind: "word" | "name" | "text" | "mark";
  /** Without its quotes, and in lower case, since SQLite ignores the case of words and names. */
  value: string;
  start: number;
  end: number;
}

const TOKEN =
  /--.*|\/\*[\s\S]*?(?:\*\/|$)|(?<text>(?:'[^']*')+)|(?<name>(?:"[^"]*")+|(?:`[^`]*`)+|\[[^\]]*\])|(?<word>[\w$\u0080-\uffff]+)|(?<mark>\S)/g;
const KINDS = ["word", "name", "text", "mark"] as const;

/** SQLite folds the case of ASCII letters alone. */
export const foldCase = (name: string): string => name.replace(/[A-Z]+/g, (part) => part.toLowerCase());

function unquote(source: string): string {
  const quote = source.charAt(0);
  return source.slice(1, -1).replaceAll(quote + quote, quote === "[" ? "[[" : quote);
}

export function tokenize(source: string): Token[] {
  return [...source.matchAll(TOKEN)].flatMap(({ 0: match, groups, index: start }) => {
    const kind = KINDS.find((candidate) => groups?.[candidate] !== undefined);
    if (!kind) return [];
    const value = foldCase(kind === "name" || kind === "text" ? unquote(match) : match);
    return { kind, value, start, end: start + match.length };
  });
}

/** Whether a token is one of these keywords or marks, and not a string or quoted name that spells it. */
export const isOneOf = (token: Token | undefined, ...values: string[]): boolean =>
  (token?.kind === "word" || token?.kind === "mark") && values.includes(token.value);

export const namesIn = (tokens: Token[]): string[] =>
  tokens.filter(({ kind }) => kind === "word" || kind === "name").map(({ value }) => value);
