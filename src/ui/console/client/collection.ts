import { read } from "./api.ts";
import { type Content, h, heading, table, titled } from "./dom.ts";
import {
  itemsOf,
  labelKeyOf,
  labelOf,
  membersOf,
  type Resource,
  textOf,
  variablesOf,
  withQuery,
} from "./hal.ts";
import { CREATE, go, hashOf } from "./navigation.ts";

const MAX_COLUMNS = 8;

/** The relations worth a column: those that a form sets, and those that a record holds the key of. */
function relationsOf(page: Resource): string[] {
  const pickers =
    page._templates?.default?.properties.filter(({ options }) => options?.link).map(({ name }) => name) ?? [];
  const held = itemsOf(page).flatMap((item) => Object.keys(item._links ?? {}).filter((name) => name in item));
  return [...new Set([...pickers, ...held])].filter((name) =>
    variablesOf(page._links?.filter).includes(name),
  );
}

/** The members that tell this page's records apart, the label first. */
function columnsOf(items: Resource[], relations: string[]): string[] {
  const names = [...new Set(items.flatMap((item) => membersOf(item).map(([name]) => name)))];
  const telling = names.filter((name) => {
    const values = items.map((item) => item[name]).filter((value) => value !== null && value !== undefined);
    const short = values.every(
      (value) => (typeof value !== "object" || "size" in value) && String(value).length <= 60,
    );
    return (
      values.length > 0 &&
      short &&
      !/^(guid|subtitle|abstract|description|bio|language|duration|format)$|^(?!expires).*_at$/.test(name)
    );
  });
  const label = items.map(labelKeyOf).find(Boolean);
  return [
    ...new Set([
      ...(label ? [label] : []),
      ...relations,
      ...telling.filter((name) => name !== "id" || !label),
    ]),
  ].slice(0, MAX_COLUMNS);
}

export async function collectionView(href: string, plain: Resource, title: string): Promise<Content> {
  const relations = relationsOf(plain);
  const page =
    relations.length > 0 ? await read(withQuery(href, { zoom: relations.join() })).catch(() => plain) : plain;
  const items = itemsOf(page);
  const query = new URL(href).searchParams;
  const at = (changes: Record<string, string | undefined>): string =>
    hashOf(withQuery(href, { page: undefined, ...changes }));
  const columns = columnsOf(items, relations);
  const variables = variablesOf(page._links?.filter);

  const head = columns.map((name) => {
    const sortable = variables.includes("sort") && variables.includes(name) && !relations.includes(name);
    const order = query.get("sort") === name ? "ascending" : query.get("sort") === `-${name}` && "descending";
    return h(
      "th",
      { scope: "col", "aria-sort": order },
      sortable
        ? h("a", { href: at({ sort: order === "ascending" ? `-${name}` : name }) }, titled(name))
        : titled(name),
    );
  });
  const rows = items.map((item) =>
    columns.map((name, index) => {
      const text = textOf(item._embedded?.[name] ?? item[name]);
      return index === 0 && item._links?.self
        ? h("a", { href: hashOf(item._links.self.href) }, text || labelOf(item))
        : text;
    }),
  );
  const input = h("input", {
    type: "search",
    value: query.get("q"),
    placeholder: "Search",
    "aria-label": `Search ${title}`,
  });
  const search = (event: Event): void => {
    event.preventDefault();
    go(at({ q: input.value }));
  };
  const turn = (rel: string, label: string, step: number): Content =>
    page._links?.[rel] &&
    h("a", { class: "button", href: at({ page: String(Number(page.page) + step) }) }, label);
  return [
    heading(
      title,
      page._templates?.default &&
        h(
          "a",
          { class: "button primary", href: CREATE + hashOf(page._templates.default.target).slice(1) },
          page._templates.default.title,
        ),
    ),
    page._links?.search &&
      h("form", { class: "bar", role: "search", submit: search }, input, h("button", {}, "Search")),
    items.length === 0
      ? h("p", { class: "soft" }, query.has("q") ? "Nothing matches." : "There are none yet.")
      : table(title, head, rows, true),
    items.length > 0 &&
      h(
        "nav",
        { class: "bar", "aria-label": "Pages" },
        h("span", { class: "soft" }, `${page.total} in all, page ${page.page} of ${page.page_count}`),
        turn("prev", "Previous", -1),
        turn("next", "Next", 1),
      ),
  ];
}
