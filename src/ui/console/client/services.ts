import { read } from "./api.ts";
import { type Content, h, heading, table, titled } from "./dom.ts";
import type { Link, Resource, Schema } from "./hal.ts";

interface Operation {
  tags: string[];
  summary: string;
  security: Record<string, string[]>[];
}

interface OpenApi {
  tags: { name: string; description?: string }[];
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: Record<string, Schema & { properties?: Record<string, { readOnly?: boolean }> }> };
}

function accessOf({ security }: Operation): string {
  if (security.some((choice) => Object.keys(choice).length === 0)) return "Anyone";
  const scopes = [...new Set(security.flatMap((choice) => Object.values(choice).flat()))];
  return `Credentials${scopes.length > 0 ? `, with the scope ${scopes.join(", ")}` : ""}`;
}

function serviceOf(
  { name, description }: OpenApi["tags"][number],
  versions: [string, OpenApi][],
  link: Link | undefined,
): HTMLElement {
  const [, newest] = versions.at(-1) as [string, OpenApi];
  const operations = Object.entries(newest.paths).flatMap(([path, methods]) =>
    Object.entries(methods)
      .filter(([, each]) => each.tags.includes(name))
      .map(([method, each]) => [
        h("code", {}, `${method.toUpperCase()} ${path}`),
        each.summary,
        accessOf(each),
      ]),
  );
  const members = {
    ...newest.components.schemas[name]?.properties,
    ...newest.components.schemas[`${name}.New`]?.properties,
  };
  const fields = Object.entries(members)
    .filter(([field]) => !/^_|^warnings$/.test(field))
    .map(([field, schema]) => {
      const needs = versions
        .filter(([, { components }]) => components.schemas[`${name}.New`]?.required?.includes(field))
        .map(([version]) => `version ${version}`);
      const kind = [schema.enum ?? schema.type ?? []]
        .flat()
        .filter((each) => each !== null && each !== "null")
        .join(", ");
      return [
        h("code", {}, field),
        kind,
        schema.readOnly ? "Read-only" : needs.length > 0 && `Required in ${needs.join(" and ")}`,
        schema.description,
      ];
    });
  return h(
    "details",
    {},
    h("summary", {}, h("strong", {}, name), " ", h("span", { class: "soft" }, description)),
    link?.hints &&
      h("p", {}, `You may ${link.hints.may.join(", ")}${link.hints.own ? " (writing only your own)" : ""}.`),
    table(`${name}'s methods`, ["Method", "Does", "Access"], operations),
    fields.length > 0 && table(`${name}'s fields`, ["Field", "Type", "Rule", "Meaning"], fields),
  );
}

/** Each service's fields, methods, versions and access, from each version's OpenAPI document. */
export async function servicesView({ _links = {} }: Resource): Promise<Content> {
  const describe = async ({ name = "", href }: Link): Promise<[string, OpenApi]> => [
    name,
    (await read((await read(href))._links?.openapi?.href ?? "")) as unknown as OpenApi,
  ];
  const versions = await Promise.all([_links.versions ?? []].flat().map(describe));
  const linkFor = (tag: string): Link | undefined =>
    Object.entries(_links).find(
      ([rel]) => titled(rel).replaceAll(" ", "").toLowerCase() === tag.toLowerCase(),
    )?.[1];
  return [
    heading(
      "Services",
      _links.docs && h("a", { class: "button", href: _links.docs.href }, "Try them in Swagger UI"),
    ),
    h(
      "p",
      { class: "soft" },
      `Versions: ${versions.map(([name]) => name).join(", ")}. The methods are those of the newest.`,
    ),
    h(
      "section",
      {},
      versions.at(-1)?.[1].tags.map((tag) => serviceOf(tag, versions, linkFor(tag.name))),
    ),
  ];
}
