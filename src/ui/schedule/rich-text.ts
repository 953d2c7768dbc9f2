import { Marked } from "marked";
import xss from "xss";

/** The package is CommonJS, whose named exports not every bundler finds. */
const { FilterXSS, escapeAttrValue, friendlyAttrValue, parseAttr } = xss as unknown as typeof import("xss");

const KEPT =
  "p,ul,ol,li,blockquote,pre,code,em,i,strong,b,u,s,del,sub,sup,a,table,thead,tbody,tr,th,td".split(",");
const EMPTY = ["br", "hr"];
/** Their text is kept. Any other tag stays as text, since `Vec<T>` is more likely than an attack. */
const DROPPED = ["div", "span", "font", "img", "section", "center", "input"];

const markdown = new Marked({ gfm: true, breaks: false });

function opening(tag: string, html: string): string {
  let href = "";
  if (tag === "a") {
    parseAttr(html.slice(2, -1), (name, value) => {
      if (name === "href") href = friendlyAttrValue(value);
      return "";
    });
  }
  return /^(https?:\/\/|mailto:)/i.test(href)
    ? `<a href="${escapeAttrValue(href)}" rel="nofollow noopener" target="_blank">`
    : `<${tag}>`;
}

/** HTML or Markdown as HTML that is safe, loads nothing, and closes every tag that it opens. */
export function richText(text: string): string {
  const open: string[] = [];
  const close = (from: number): string =>
    open
      .splice(from)
      .reverse()
      .map((tag) => `</${tag}>`)
      .join("");
  const filter = new FilterXSS({
    whiteList: {},
    stripIgnoreTagBody: ["script", "style"],
    onTag(name, html, { isClosing }) {
      // A heading of the text's own would upset the page's outline.
      const tag = /^h\d$/.test(name) ? "h3" : name;
      if (EMPTY.includes(tag)) return `<${tag}>`;
      if (DROPPED.includes(tag)) return "";
      if (tag !== "h3" && !KEPT.includes(tag)) return undefined;
      if (isClosing) return open.includes(tag) ? close(open.lastIndexOf(tag)) : "";
      open.push(tag);
      return opening(tag, html);
    },
  });
  // Indented lines in an abstract are prose far more often than code.
  const source = text.includes("```") ? text : text.replace(/^[ \t]{4,}(?![-*+\d\s])/gm, "");
  return filter.process(markdown.parse(source, { async: false })) + close(0);
}
