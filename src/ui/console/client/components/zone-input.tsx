/** @jsxImportSource hono/jsx/dom */
import { type FC, useState } from "hono/jsx/dom";
import { type EditorProps, Field } from "./field.tsx";

/** Browsers still list these zones under names that their cities have given up. */
const RENAMED: Record<string, string> = {
  "America/Godthab": "America/Nuuk",
  "Asia/Calcutta": "Asia/Kolkata",
  "Asia/Katmandu": "Asia/Kathmandu",
  "Asia/Rangoon": "Asia/Yangon",
  "Asia/Saigon": "Asia/Ho_Chi_Minh",
  "Europe/Kiev": "Europe/Kyiv",
};

const rename = (zone: string): string => RENAMED[zone] ?? zone;

/** The city comes first, so that typing its name in the list finds it. */
function formatZone(zone: string): string {
  const parts = zone.replaceAll("_", " ").split("/");
  return parts.length > 1 && parts[0] !== "Etc" ? `${parts.pop()} (${parts.join(", ")})` : zone;
}

/** Chooses an IANA time zone. The stored zone, this browser's and UTC are at the top. */
export const ZoneInput: FC<EditorProps> = (props) => {
  const { value, required, onChange } = props;
  const [{ likely, others }] = useState(() => {
    const own = rename(Intl.DateTimeFormat().resolvedOptions().timeZone);
    const likely = [...new Set([...(value ? [String(value)] : []), own, "UTC"])];
    const others = Intl.supportedValuesOf("timeZone")
      .map(rename)
      .filter((zone) => !likely.includes(zone))
      .sort((a, b) => formatZone(a).localeCompare(formatZone(b), "en"));
    return { likely, others };
  });
  const renderOptions = (zones: string[]) =>
    zones.map((zone) => (
      <option value={zone} selected={zone === value}>
        {formatZone(zone)}
      </option>
    ));
  return (
    <Field
      {...props}
      control={(attributes) => (
        <select
          {...attributes}
          onInput={(event) => onChange((event.target as HTMLSelectElement).value || null)}
        >
          <option value="" selected={!value} disabled={required}>
            Not set
          </option>
          {renderOptions(likely)}
          <optgroup label="All zones">{renderOptions(others)}</optgroup>
        </select>
      )}
    />
  );
};
