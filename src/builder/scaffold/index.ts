import { getTableName, is, Table } from "drizzle-orm";
import type { SQLiteTable } from "drizzle-orm/sqlite-core";
import * as conferenceExports from "../../conference-plugin.ts";
import { identifiers } from "../../connect/scaffold/syntax.ts";
import type { Resource } from "../../index.ts";
import { declareAll } from "../declare/index.ts";
import type { Definition } from "../definition/types.ts";
import { type Host, hostResources } from "../host.ts";
import { appCode, commonParameters } from "./app.ts";
import { array, braces, type Code, call, member } from "./code.ts";
import { LIBRARY, tableOrigins } from "./origins.ts";
import { projectFiles } from "./project.ts";
import { optionsCode, serviceCode } from "./service.ts";
import { SourceFile } from "./source-file.ts";
import { tablesCode } from "./tables.ts";

const CONFERENCE = "hallway/conference";
const CONFERENCE_TABLES = Object.entries(conferenceExports).flatMap(([name, value]) =>
  is(value, Table) ? tableOrigins(value, CONFERENCE, name) : [],
);

/** A resource's table, and the join tables of its relations. */
const tablesOf = ({ table, relations = {} }: Resource): SQLiteTable[] =>
  [
    table,
    ...Object.values(relations).flatMap((relation) => ("from" in relation ? relation.from.table : [])),
  ] as SQLiteTable[];

const without = <T>(all: Record<string, T> = {}, own: object = {}): Record<string, T> =>
  Object.fromEntries(Object.entries(all).filter(([name]) => !Object.hasOwn(own, name)));

/** The conference's plugin, with the relations that lead back from its resources to the built ones. */
function conferenceCode(own: Resource[], extended: Resource[], file: SourceFile): Code {
  const additions = extended.flatMap(({ name, relations, fields }, index) => {
    const added = {
      relations: without(relations, own[index]?.relations),
      fields: without(fields, own[index]?.fields),
    };
    const options = optionsCode(added, file);
    return options.length > 0 ? [member(name, braces(options))] : [];
  });
  const extend = additions.length > 0 ? [member("extend", braces(additions))] : [];
  return call(file.use(CONFERENCE, "conference"), braces(["importLimits", ...extend]));
}

/** The plugins that the server had, so that a project which takes over its data goes on recording, fetching and delivering. */
function serverPlugins(hasConference: boolean, file: SourceFile): Code[] {
  const plugin = (name: string, ...options: Code[]): Code =>
    call(file.use("hallway/plugins", name), ...(options.length > 0 ? [braces(options)] : []));
  const history = hasConference ? [`...${file.use(CONFERENCE, "conferenceHistory")}`] : [];
  const sources = hasConference ? [`importer: ${file.use(CONFERENCE, "sourceImporter")}(importLimits)`] : [];
  return [
    plugin("idempotency"),
    plugin("history", ...history),
    plugin("sources", ...sources),
    plugin("webhooks"),
    plugin("liveChanges"),
  ];
}

/** The files of a project that serves a definition as `host` does. */
export function builtProjectFiles(
  definition: Definition,
  host: Host,
  name: string,
  hallway: string,
): Record<string, string> {
  const own = hostResources(host);
  const hasConference = own.length > 0;
  const { built, hosts } = declareAll(definition, own);
  const stems = identifiers(built, []);
  const tables = [...new Set(built.flatMap(tablesOf))].map((table) => ({
    table,
    name: getTableName(table).replace("built_", ""),
  }));
  const tableNames = new Map(
    [...identifiers(tables, ["sqlite"])].map(([{ table }, stem]) => [table, `${stem}Table`]),
  );
  const sourceFile = (tablesModule: string): SourceFile =>
    new SourceFile([
      ...LIBRARY,
      ...[...tableNames].flatMap(([table, name]) => tableOrigins(table, tablesModule, name)),
    ]);
  const services = [...stems].map(([resource, stem]) => [
    `src/services/${resource.name}.ts`,
    serviceCode(resource, stem, sourceFile("../tables.ts")),
  ]);

  const file = new SourceFile([
    ...LIBRARY,
    ...[...tableNames].flatMap(([table, name]) => tableOrigins(table, "", `tables.${name}`)),
  ]);
  const resources = [...stems].map(([{ name }, stem]) =>
    file.use(`./services/${name}.ts`, `${stem}Resource`),
  );
  const app = appCode(definition, host, file, {
    parameters: [
      ...commonParameters(file),
      ...(hasConference ? [`importLimits?: ${file.use(CONFERENCE, "type ImportLimits")}`] : []),
    ],
    services: array([...resources, `...${file.use("./actions.ts", "actions")}`]),
    plugins: [
      ...(hasConference ? [conferenceCode(own, hosts, file)] : []),
      call(
        file.use("hallway", "ensureTables"),
        `...Object.values(${file.use("./tables.ts", "* as tables")})`,
      ),
      ...serverPlugins(hasConference, file),
    ],
  });
  return {
    ...projectFiles(name, hallway, hasConference),
    "src/app.ts": app,
    "src/tables.ts": tablesCode(tableNames, CONFERENCE_TABLES),
    ...Object.fromEntries(services),
  };
}
