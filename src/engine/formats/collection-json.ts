import { parseBrackets } from "../query/brackets.ts";
import type { Fields } from "../schema/context.ts";
import { Problem } from "../schema/problem.ts";
import { isObject } from "../schema/valibot.ts";
import type { Property, Template } from "./form-properties.ts";
import type { HalLink, Links } from "./links.ts";
import { toPrompt } from "./spelling.ts";

/** The format has only flat values, so nested ones are named with brackets, as in a form. */
function flatten(name: string, value: unknown): Fields[] {
  if (value === undefined) return [];
  if (typeof value !== "object" || value === null) return [{ name, value }];
  return Object.entries(value).flatMap(([key, inner]) => flatten(`${name}[${key}]`, inner));
}

const plainLinks = (links: Links): Fields[] =>
  Object.entries(links).flatMap(([rel, link]) =>
    [link].flat().flatMap(({ href, templated, title }) => (templated ? [] : { rel, href, prompt: title })),
  );

function toItem({ _links, _embedded = {}, ...members }: Fields): Fields {
  const { self, ...links } = (_links ?? {}) as Links;
  const embedded = Object.entries(_embedded as Fields).flatMap(([name, records]) => {
    const withoutLinks = ({ _links, _embedded, ...fields }: Fields): Fields => fields;
    return flatten(
      name,
      Array.isArray(records) ? records.map(withoutLinks) : withoutLinks(records as Fields),
    );
  });
  const data = Object.entries(members).flatMap(([name, value]) => flatten(name, value));
  return {
    href: (self as HalLink | undefined)?.href,
    data: [...data, ...embedded],
    links: plainLinks(links),
  };
}

/** A link such as `/books{?q}` is a query. */
function toQueries(links: Links): Fields[] {
  return Object.entries(links).flatMap(([rel, link]) => {
    const [, href, names] = Array.isArray(link) ? [] : (/^(.*)\{\?(.*)\}$/.exec(link.href) ?? []);
    const data = names?.split(",").map((name) => ({ name: decodeURIComponent(name), value: "" }));
    return data ? { rel, href, prompt: toPrompt(rel), data } : [];
  });
}

function toTemplateData({ name, type, prompt, value, options }: Property): Fields[] {
  if (type === "file") return [];
  const filled = flatten(name, value ?? options?.selectedValues).map((datum) => ({ ...datum, prompt }));
  return filled.length > 0 ? filled : [{ name, prompt, value: "" }];
}

/** Collection+JSON 1.0, from the same records, links and form as HAL has. */
export function collectionJson(
  href: string,
  records: Fields[],
  links: Links,
  form: Template | undefined,
): Fields {
  const template =
    form && form.method !== "DELETE" ? { data: form.properties.flatMap(toTemplateData) } : undefined;
  const items = records.map(toItem);
  return {
    collection: {
      version: "1.0",
      href,
      links: plainLinks(links),
      items,
      queries: toQueries(links),
      template,
    },
  };
}

/** The members in a filled template. */
export function parseTemplate(body: object): Fields {
  const { template } = body as Fields;
  const data = isObject(template) ? template.data : undefined;
  if (!Array.isArray(data) || !data.every((datum) => isObject(datum) && typeof datum.name === "string")) {
    throw new Problem(
      "bad-request",
      'A Collection+JSON body is {"template": {"data": [{"name": …, "value": …}]}}',
    );
  }
  const pairs = data.flatMap(({ name, value }) =>
    typeof value === "object" && value && Object.keys(value).length === 0
      ? { name, value: "" }
      : flatten(name, value),
  );
  return parseBrackets(
    pairs.map(({ name, value }) => [String(name), value === null ? null : String(value)]),
    "form",
  );
}
