/** @jsxImportSource hono/jsx/dom */
import type { Child, FC } from "hono/jsx/dom";
import { read } from "../api.ts";
import { Heading } from "../components/heading.tsx";
import { Table } from "../components/table.tsx";
import { type Link, linkHref, type Schema } from "../hal.ts";
import type { Screen } from "../router.ts";

interface Operation {
  tags: string[];
  summary: string;
  security: Record<string, string[]>[];
}

interface Tag {
  name: string;
  description?: string;
}

/** A version of the API, with the parts of its OpenAPI document that are shown here. */
interface Version {
  name: string;
  tags: Tag[];
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: Record<string, Schema> };
}

async function loadVersion({ name = "", href }: Link): Promise<Version> {
  return { ...(await read<Version>(linkHref(await read(href), "openapi"))), name };
}

function describeAccess({ security }: Operation): string {
  if (security.some((choice) => Object.keys(choice).length === 0)) return "Anyone";
  const scopes = [...new Set(security.flatMap((choice) => Object.values(choice).flat()))];
  return scopes.length > 0 ? `Credentials, with the scope ${scopes.join(", ")}` : "Credentials";
}

const describeType = (schema: Schema): string =>
  [schema.enum ?? schema.type ?? []]
    .flat()
    .filter((type) => type !== null && type !== "null")
    .join(", ");

function describeRequirement(service: string, field: string, versions: Version[]): string {
  const requiring = versions.filter(({ components }) =>
    components.schemas[`${service}.New`]?.required?.includes(field),
  );
  return requiring.length > 0
    ? `Required in ${requiring.map(({ name }) => `version ${name}`).join(" and ")}`
    : "";
}

const buildMethodRows = (service: string, { paths }: Version): Child[][] =>
  Object.entries(paths).flatMap(([path, operations]) =>
    Object.entries(operations)
      .filter(([, operation]) => operation.tags.includes(service))
      .map(([method, operation]) => [
        <code>{`${method.toUpperCase()} ${path}`}</code>,
        operation.summary,
        describeAccess(operation),
      ]),
  );

function buildFieldRows(
  service: string,
  { components: { schemas } }: Version,
  versions: Version[],
): Child[][] {
  return Object.entries({ ...schemas[service]?.properties, ...schemas[`${service}.New`]?.properties })
    .filter(([field]) => !/^_|^warnings$/.test(field))
    .map(([field, schema]) => [
      <code>{field}</code>,
      describeType(schema),
      schema.readOnly ? "Read-only" : describeRequirement(service, field, versions),
      schema.description,
    ]);
}

const Service: FC<{ tag: Tag; versions: Version[]; hints: Link["hints"] }> = ({ tag, versions, hints }) => {
  const { name, description } = tag;
  const newest = versions.at(-1) as Version;
  const fields = buildFieldRows(name, newest, versions);
  return (
    <details>
      <summary>
        <strong>{name}</strong> <span class="soft">{description}</span>
      </summary>
      {hints && <p>{`You may ${hints.may.join(", ")}${hints.own ? " (writing only your own)" : ""}.`}</p>}
      <Table
        label={`${name}'s methods`}
        columns={["Method", "Does", "Access"]}
        rows={buildMethodRows(name, newest)}
      />
      {fields.length > 0 && (
        <Table label={`${name}'s fields`} columns={["Field", "Type", "Rule", "Meaning"]} rows={fields} />
      )}
    </details>
  );
};

/** Lets the tag `OrderLine` be matched with the link `order-line`. */
const normalise = (name: string): string => name.replace(/[ _-]/g, "").toLowerCase();

export const servicesScreen: Screen = async ({ _links = {} }) => {
  const versions = await Promise.all([_links.versions ?? []].flat().map(loadVersion));
  const hints = new Map(Object.entries(_links).map(([rel, link]) => [normalise(rel), link.hints]));
  return (
    <>
      <Heading title="Services">
        {_links.docs && (
          <a class="button" href={_links.docs.href}>
            Try them in Swagger UI
          </a>
        )}
      </Heading>
      <p class="soft">
        Versions: {versions.map(({ name }) => name).join(", ")}. The methods are those of the newest.
      </p>
      <section>
        {versions.at(-1)?.tags.map((tag) => (
          <Service tag={tag} versions={versions} hints={hints.get(normalise(tag.name))} />
        ))}
      </section>
    </>
  );
};
