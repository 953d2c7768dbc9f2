import type { Schema } from "../../hal.ts";
import { formatName } from "../../labels.ts";

/** The import's options that have a field, by their names in the query. */
export const OPTIONS: Record<string, { label: string; schema: Schema; rare?: boolean }> = {
  date: {
    label: "First day",
    schema: { type: "string", format: "date", description: "For a file that gives no dates" },
  },
  timezone: { label: "Time zone", schema: { type: "string", description: "For a file that names none" } },
  date_order: {
    label: "Date order",
    schema: { enum: ["dmy", "mdy"], description: "03/04 is 3 April in dmy, and 4 March in mdy" },
    rare: true,
  },
  encoding: {
    label: "Encoding",
    schema: { type: "string", description: "If letters come out wrong, such as shift_jis" },
    rare: true,
  },
  source: {
    label: "Source",
    schema: { type: "string", description: "A name, to keep several files apart" },
    rare: true,
  },
  prune: {
    label: "Remove missing talks",
    schema: { type: "boolean", description: "Those that have left the file" },
    rare: true,
  },
  restore: {
    label: "Restore deleted talks",
    schema: { type: "boolean", description: "Those of the file that were deleted here" },
    rare: true,
  },
};

/** Quoted text is matched first, because it comes from the user's file and must not be reworded. */
const FLAG = /"[^"]*"|--map(?: (\w+)=("[^"]*"|[^\s.,;)]*))?|--([a-z-]+)(?: (dmy|mdy)\b| [A-Z][A-Z-]+\b)?/g;

/** Rewords `--map field=column`, where the words FIELD and Column are placeholders. */
function describeChooser(field = "field", column = "column"): string {
  const what = /^field$/i.test(field) ? "its field" : `“${formatName(field)}”`;
  return `${what} in the chooser above ${/^(column)?$/i.test(column) ? "its column" : `column ${column}`}`;
}

/** A message that names the command's flags, reworded to name this screen's fields. */
export const withFieldNames = (message: string): string =>
  message.replace(FLAG, (whole, field?: string, column?: string, flag?: string, value?: string) => {
    if (whole.startsWith("--map")) return describeChooser(field, column);
    const label = OPTIONS[flag?.replaceAll("-", "_") ?? ""]?.label;
    return label ? `“${label}”${value ? ` set to ${value}` : ""}` : whole;
  });
