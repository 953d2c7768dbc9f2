export type Content = Node | string | number | false | null | undefined | Content[];

const nodes = (content: Content): (Node | string)[] =>
  Array.isArray(content)
    ? content.flatMap(nodes)
    : content instanceof Node
      ? [content]
      : content || content === 0
        ? [String(content)]
        : [];

/** Makes an element. Text is only ever added as text, and a function is a listener for the event of its name. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, unknown> = {},
  ...content: Content[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value as EventListener);
    else if (value !== undefined && value !== null && value !== false)
      element.setAttribute(name, value === true ? "" : String(value));
  }
  element.append(...nodes(content));
  return element;
}

export const fill = (element: Element, ...content: Content[]): void =>
  element.replaceChildren(...nodes(content));

export const button = (
  label: string,
  click: () => unknown,
  attributes: Record<string, unknown> = {},
): HTMLButtonElement => h("button", { type: "button", click, ...attributes }, label);

export const heading = (text: string, ...beside: Content[]): HTMLElement =>
  h("div", { class: "bar" }, h("h1", { tabindex: -1 }, text), beside);

export const notice = (kind: "good" | "bad", ...content: Content[]): HTMLElement =>
  h("div", { class: `notice ${kind}`, role: kind === "bad" ? "alert" : "status", tabindex: -1 }, content);

/** Puts a notice in its place, and takes the person to it. */
export function announce(place: Element, made: HTMLElement): void {
  fill(place, made);
  made.focus();
}

export function table(label: string, head: Content[], rows: Content[][], clipped = false): HTMLElement {
  const cells = head.map((cell) =>
    cell instanceof HTMLTableCellElement ? cell : h("th", { scope: "col" }, cell),
  );
  const body = h(
    "tbody",
    {},
    rows.map((row) =>
      h(
        "tr",
        {},
        row.map((cell) => h("td", {}, cell)),
      ),
    ),
  );
  return h(
    "div",
    { class: "scroll", role: "region", "aria-label": label, tabindex: 0 },
    h("table", { class: clipped && "clipped" }, h("thead", {}, h("tr", {}, cells)), body),
  );
}

export const titled = (name: string): string =>
  name.replace(/[_-]/g, " ").replace(/^./, (first) => first.toUpperCase());

let serial = 0;
export const newId = (): string => `id${++serial}`;
