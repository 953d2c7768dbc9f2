/** A tree of `validation_messages` as lines, each with its path. */
export function flattenMessages(tree: object, path = ""): string[] {
  return Object.entries(tree).flatMap(([key, value]) =>
    typeof value === "string" ? `${path}: ${value}` : flattenMessages(value, path ? `${path}.${key}` : key),
  );
}
