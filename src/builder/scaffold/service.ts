import type { Resource } from "../../index.ts";
import { braces, type Code, call, format, member } from "./code.ts";
import { expression, objectCode } from "./expression.ts";
import type { SourceFile } from "./source-file.ts";

type Relation = NonNullable<Resource["relations"]>[string];

function relationCode({ kind, target, ...rest }: Relation, file: SourceFile): Code {
  const { column, ...given } = rest as { column?: unknown };
  const options = Object.entries(given).filter(([name, value]) =>
    name === "checked" ? value === false : value !== false && value !== undefined,
  );
  const args = [target, column, options.length > 0 && Object.fromEntries(options)].filter(Boolean);
  return call(file.use("hallway", kind), ...args.map((arg) => expression(arg, file)));
}

/** Some of a resource's options, as the members of an object. Those that say nothing are left out. */
export function optionsCode(options: Partial<Resource>, file: SourceFile): Code[] {
  const relations = Object.entries(options.relations ?? {}).map(([name, relation]) =>
    member(name, relationCode(relation, file)),
  );
  const fields = Object.entries(options.fields ?? {}).flatMap(([name, { keep, ...others }]) => {
    const said = { ...(keep && { keep }), ...others };
    return Object.keys(said).length > 0 ? [member(name, objectCode(said, file))] : [];
  });
  return Object.entries(options).flatMap(([name, value]) => {
    const members = { relations, fields }[name];
    if (members) return members.length > 0 ? [member(name, braces(members, members.length > 1))] : [];
    const isEmpty = value === undefined || (Array.isArray(value) && value.length === 0 && name !== "onlyIn");
    return isEmpty ? [] : [member(name, expression(value, file))];
  });
}

/** The statements that declare a resource as `<stem>Resource`. `more` are further members of its options. */
export function declarationCode(
  resource: Resource,
  stem: string,
  file: SourceFile,
  { prefix = "", indent = "", more = [] }: { prefix?: string; indent?: string; more?: Code[] },
): string {
  const { kind: _, input, ...options } = resource;
  const { name, path, plural, description, table, relations, fields } = resource;
  const schema = input && format([`const ${stem}Input = `, expression(input, file)], indent);
  file.origins.set(input, { module: "", name: `${stem}Input` });
  const ordered = Object.assign(
    { name, path, plural, description, table, input, relations, fields },
    options,
  ) as Resource;
  const body = braces([...optionsCode(ordered, file), ...more], true);
  const declaration = [`${prefix}const ${stem}Resource = `, call(file.use("hallway", "resource"), body)];
  return [schema, format(declaration, indent)].filter(Boolean).join("\n\n");
}

/** Generates the source of a built service's file, with its hooks spelled out for more to be added. */
export function serviceCode({ before, ...resource }: Resource, stem: string, file: SourceFile): string {
  const body = [
    "// Your checks go here. Change write.values, or refuse with write.fault(field, key, message).",
    before ? format(call(expression(before, file), "write", "context"), "    ").trimStart() : "",
  ];
  const more = [
    `before(write, context) {\n${body.map((line) => `    ${line}\n`).join("")}  }`,
    "// For what should follow a write, such as sending mail, add after(written, context) {}.",
  ];
  return file.text(declarationCode(resource, stem, file, { prefix: "export ", more }));
}
