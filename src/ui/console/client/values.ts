// How a JSON Schema decides a field's editor, and how typed text becomes a value. An empty field is null.
import type { Members, Schema } from "./hal.ts";

export type EditorKind = "list" | "object" | "choice" | "boolean" | "instant" | "json" | "number" | "text";

export function chooseEditor({ type, format, anyOf, properties, enum: choices }: Schema): EditorKind {
  if (type === "array") return "list";
  if (type === "object" && properties) return "object";
  if (choices) return "choice";
  if (format === "date-time") return "instant";
  const types = [type ?? anyOf?.flatMap((option) => option.type ?? []) ?? []].flat();
  if (types[0] === "boolean") return "boolean";
  if (types[0] === "object" || types[0] === undefined) return "json";
  return types.includes("number") || types.includes("integer") ? "number" : "text";
}

export const nullIfEmpty = (members: Members): Members | null =>
  Object.values(members).every((value) => value === null) ? null : members;

/** The value of an editor that shows `stored` and has not been touched. */
export function buildInitialValue(schema: Schema, stored: unknown): unknown {
  switch (chooseEditor(schema)) {
    case "boolean":
      return stored === true;
    case "list":
      return Array.isArray(stored) ? stored.map((item) => buildInitialValue(schema.items ?? {}, item)) : [];
    case "object": {
      // Unticked boxes and empty lists must not make an object that nobody has begun, and that lacks its required members.
      if (!stored && schema.required?.length) return null;
      const members = Object.entries(schema.properties ?? {}).map(([name, member]) => [
        name,
        buildInitialValue(member, (stored as Members | null)?.[name]),
      ]);
      return nullIfEmpty(Object.fromEntries(members));
    }
    default:
      return stored ?? null;
  }
}

/** Text that does not fit its kind is sent as it was typed, so that the server can say what is wrong. */
export function parseText(kind: EditorKind, text: string): unknown {
  if (text === "") return null;
  if (kind === "number") {
    const isExact = /^-?\d+(\.\d+)?$/.test(text.trim()) && Math.abs(Number(text)) <= Number.MAX_SAFE_INTEGER;
    return isExact ? Number(text) : text;
  }
  try {
    return kind === "json" ? JSON.parse(text) : text;
  } catch {
    return text;
  }
}

/** The schema of one member, which can depend on others: a talk's `details` follow its `type`. */
export function findMemberSchema(schema: Schema, name: string, values: Members): Schema | undefined {
  const matches = (condition: Schema): boolean =>
    Object.entries(condition.properties ?? {}).every(([other, rule]) => String(values[other]) === rule.const);
  const rule = schema.allOf?.find((candidate) => candidate.then.properties?.[name] && matches(candidate.if));
  return (rule?.then ?? schema).properties?.[name];
}
