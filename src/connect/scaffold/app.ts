import type { Definition } from "../../builder/definition/types.ts";
import type { Host } from "../../builder/host.ts";
import { appCode, commonParameters } from "../../builder/scaffold/app.ts";
import { SourceFile } from "../../builder/scaffold/source-file.ts";
import type { Dialect } from "../catalogue.ts";

/** With no definition to match, the API has the project's name and the roles that `accounts` has by default. */
export const plainHost = (name: string): Host => ({
  declaration: { name, services: [] },
  roles: ["admin", "user"],
});

/** Generates the source of app.ts for a project over a database's tables. */
export function connectedAppCode(definition: Definition, host: Host, dialect: Dialect): string {
  const file = new SourceFile();
  const [parameters, resources] = [commonParameters(file), file.use("./resources.ts", "resources")];
  if (dialect === "sqlite") {
    const plugins = [`{ migrations: { ${file.use("./schema.json", "schema")} } }`];
    return appCode(definition, host, file, { parameters, services: resources, plugins });
  }
  return appCode(definition, host, file, {
    comment: "`database` has the tables. The accounts are in `platform.database`, the app's own.",
    parameters: [`database: ${file.use("hallway", "type Database")}`, ...parameters],
    services: `${resources}(database)`,
    plugins: [],
  });
}
