import { unescapeAll } from "./markdown.ts";
import { toSafeHtml } from "./rich-text.ts";

/** A pattern is enough here: in sanitised HTML every `<` starts a tag, and only links have attributes. */
const TAG_OR_TEXT = /<(\/?)(\w+)(?: href="([^"]*)")?[^>]*>|[^<]+/g;
/** How many line breaks an element has before and after it. */
const BREAKS: Record<string, number> = {
  p: 2,
  h3: 2,
  blockquote: 2,
  pre: 2,
  table: 2,
  hr: 2,
  ul: 1,
  ol: 1,
  li: 1,
  tr: 1,
};

const decodeEntities = (html: string): string =>
  html.replace(/&#?\w{1,32};/g, (entity) => unescapeAll(entity));

/** HTML or Markdown as the text that its page shows, with the marks of lists and the addresses of links. */
export function plainText(source: string): string {
  const html = toSafeHtml(source);
  if (html === undefined) return source;
  const parts: string[] = [];
  /** The last number of each open list. A bulleted one has none. */
  const lists: (number | undefined)[] = [];
  let link: { url: string; from: number } | undefined;
  let [breaks, prefix, inCode] = [0, "", false];

  const write = (text: string): void => {
    const startsLine = breaks > 0 || parts.length === 0;
    const shown = startsLine && !inCode ? text.trimStart() : text;
    if (!shown) return;
    if (breaks > 0 && parts.length > 0)
      parts.push(parts.pop()?.trimEnd() ?? "", "\n".repeat(Math.min(breaks, 2)));
    parts.push(prefix + shown);
    [breaks, prefix] = [0, ""];
  };

  function open(tag: string, href: string | undefined): void {
    if (tag === "br") breaks++;
    if (tag === "ul" || tag === "ol") lists.push(tag === "ol" ? 0 : undefined);
    if (tag === "li") {
      const last = lists.pop();
      lists.push(last === undefined ? undefined : last + 1);
      prefix = last === undefined ? "- " : `${last + 1}. `;
    }
    if (href) link = { url: decodeEntities(href), from: parts.length };
  }

  function close(tag: string): void {
    if (tag === "ul" || tag === "ol") lists.pop();
    if (tag === "td" || tag === "th") write("\t");
    if (tag !== "a" || !link) return;
    const label = parts.slice(link.from).join("").trim();
    const isLabelTheUrl = ["", "http://", "mailto:"].some((scheme) => scheme + label === link?.url);
    if (!isLabelTheUrl) write(` (${link.url})`);
    link = undefined;
  }

  for (const [piece, closing, tag, href] of html.replace(/(?<=<\/t[dh]>)\n/g, "").matchAll(TAG_OR_TEXT)) {
    if (!tag) {
      write(decodeEntities(piece));
      continue;
    }
    breaks = Math.max(breaks, BREAKS[tag] ?? 0);
    if (tag === "pre") inCode = !closing;
    if (closing) close(tag);
    else open(tag, href);
  }
  return parts.join("").trim();
}
