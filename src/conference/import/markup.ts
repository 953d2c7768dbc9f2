import { unescapeAll } from "../prose/markdown.ts";

const STYLING = "a|b|i|u|em|strong|span|font|small|big|sub|sup|mark|code|tt|center|p|div|h[1-6]|ul|ol|li";
const TAG = new RegExp(String.raw`<(/?)(${STYLING})(?:\s[^<>]*)?>`, "gi");
const BLOCK = /^(?:p|div|h\d|li)$/;
const BREAK = /<\/?br ?\/?>/gi;

/**
 * A line without its HTML, with line breaks for `<br>` and paragraphs. A tag is markup only if it
 * styles text and is also closed, so `Vec<T>`, `<dialog>` and "the <b> element" stay as they are.
 */
export function withoutMarkup(text: string): string {
  if (!/[<&]/.test(text)) return text;
  const tags = new Set([...text.matchAll(TAG)].map(([, slash, name]) => `${slash}${name}`.toLowerCase()));
  return text
    .replace(TAG, (tag, _, written: string) => {
      const name = written.toLowerCase();
      if (!tags.has(name) || !tags.has(`/${name}`)) return tag;
      return BLOCK.test(name) ? "\n" : "";
    })
    .replace(BREAK, "\n")
    .replace(/&#?\w{1,32};/g, (entity) => (entity === "&nbsp;" ? " " : unescapeAll(entity)));
}

export const MARKDOWN_LINK = /\[([^[\]]+)\]\(([^\s()]*)\)/g;

/** A text without Markdown's links and bold type. Other marks stay, since titles such as `__init__` have them. */
export const withoutMarkdown = (text: string): string =>
  text.replace(MARKDOWN_LINK, "$1").replace(/(?<![\w*])\*\*(?=\S)([^*]+)\*\*(?![\w*])/g, "$1");
