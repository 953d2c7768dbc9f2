import { parseXml, XmlElement, XmlError, XmlText } from "@rgrove/parse-xml";
import { Member, memberCounter } from "./member.ts";
import { type Reading, refusal } from "./programme.ts";

/** Characters that XML forbids and real files have, raw or as references. */
const FORBIDDEN =
  /[^\t\n\r -\uFFFD]|&#(?:x0*(?:[0-8bcef]|1[\da-f]|fff[ef])|0*(?:[0-8]|1[124-9]|2\d|3[01]));/gi;

const CDATA_OR_EMOJI = /<!\[CDATA\[.*?(?:\]\]>|$)|[\uD835-\uD83E][\uDC00-\uDFFF]/gs;

/** One raw emoji makes the parser index every character of the file, which a reference to it does not. */
const withEmojiEscaped = (xml: string): string =>
  xml.replace(CDATA_OR_EMOJI, (found) => (found.startsWith("<") ? found : `&#${found.codePointAt(0)};`));

/** The parser reads no DTD, so no entity is ever fetched or expanded. */
function parse(source: string, { warn }: Reading): XmlElement | null {
  const clean = source.replace(FORBIDDEN, "");
  if (clean.length < source.length) warn("file", "Control characters were removed");
  const entities = new Set<string>();
  const resolveUndefinedEntity = (entity: string): string => {
    if (entity === "&nbsp;") return "\u00A0";
    if (!entities.has(entity))
      warn("file", `The entity ${entity} is not one of XML's own, and was left as text`);
    entities.add(entity);
    return entity;
  };
  const body = clean.trimStart();
  try {
    return parseXml(withEmojiEscaped(body), { resolveUndefinedEntity }).root;
  } catch (error) {
    if (!(error instanceof XmlError)) throw refusal("The XML is nested too deeply");
    const line = error.line + clean.slice(0, clean.length - body.length).split("\n").length - 1;
    const cause = error.message.split(" (line")[0];
    const root = /<([\w:.-]+)/.exec(body)?.[1];
    const cut = body.slice(-200).includes(`</${root}>`)
      ? ""
      : ` The file ends on line ${clean.split("\n").length} without </${root}>: is it cut off?`;
    throw refusal(`The XML is broken on line ${line}: ${cause}.${cut}`);
  }
}

function ownText(this: Member): string {
  return this.value ?? "";
}

function build(element: XmlElement, depth: number, count: (depth: number) => void): Member {
  count(depth);
  const children: Member[] = [];
  const add = (child: Member): unknown => child.filled && children.push(child);
  for (const name in element.attributes) add(new Member(`@${name}`, element.attributes[name]));
  let text = "";
  let isLeaf = true;
  for (const child of element.children) {
    if (child instanceof XmlText) text += child.text;
    else if (child instanceof XmlElement) {
      isLeaf = false;
      add(build(child, depth + 1, count));
    }
  }
  const member = new Member(element.name, text, children);
  member.wholeText = isLeaf ? ownText : () => element.text;
  return member;
}

/**
 * The root element as a member, without the empty elements and attributes. The parts of one file share
 * a `count`, and each says at what `depth` it lies.
 */
export function xmlMembers(
  source: string,
  reading: Reading,
  count = memberCounter(reading.limits),
  depth = 0,
): Member {
  const root = parse(source, reading);
  return root ? build(root, depth, count) : new Member("");
}
