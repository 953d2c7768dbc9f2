import type { Definition } from "../definition/types.ts";
import { versionsOf } from "../definition/versions.ts";
import type { Host } from "../host.ts";
import { array, braces, type Code, call, format, member } from "./code.ts";
import { expression } from "./expression.ts";
import type { SourceFile } from "./source-file.ts";

/** What differs between projects in their app.ts. */
export interface AppParts {
  comment?: string;
  parameters: Code[];
  services: Code;
  /** The plugins besides the accounts and the pages. */
  plugins: Code[];
}

/** The two parameters that every project's `app` has. */
export const commonParameters = (file: SourceFile): Code[] => [
  `platform: Omit<${file.use("hallway", "type AppOptions")}, "apis">`,
  `options: ${file.use("hallway/auth", "type AccountOptions")}`,
];

/** Generates the source of app.ts, whose API has the name, versions and roles that the host's server gave it. */
export function appCode(definition: Definition, host: Host, file: SourceFile, parts: AppParts): string {
  const { name, home } = host.declaration;
  const numbers = versionsOf(definition, { versions: null });
  const ownVersions =
    numbers.length > 1 ? Object.fromEntries(numbers.map((number) => [number, {}])) : undefined;
  const description = definition.description ?? host.declaration.description;
  const roles = [...new Set([...host.roles, ...(definition.roles ?? [])])];
  const members = (values: object): Code[] =>
    Object.entries(values).flatMap(([key, value]) => (value ? [member(key, expression(value, file))] : []));
  const plugins = [
    ...parts.plugins,
    call(
      file.use("hallway/auth", "accounts"),
      braces(["...options", ...members({ roles, link: host.link })]),
    ),
    call(file.use("hallway/pages", "docsPage")),
    call(file.use("hallway/pages", "consolePage")),
  ];
  const declaration = [
    ...members({ name, description, home, versions: host.declaration.versions ?? ownVersions }),
    member("services", parts.services),
    member("use", array(plugins)),
  ];
  return file.text(
    `${parts.comment ? `/** ${parts.comment} */\n` : ""}${format([call("export function app", ...parts.parameters), " {"]).slice(0, -1)}
${format(["const declaration = ", call(file.use("hallway", "api"), braces(declaration, true))], "  ")}
  return ${file.use("hallway", "createApp")}({ ...platform, apis: [declaration] });
}`,
  );
}
