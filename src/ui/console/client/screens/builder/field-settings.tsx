/** @jsxImportSource hono/jsx/dom */
import type { FC } from "hono/jsx/dom";
import { whyUnsuited } from "../../../../../builder/definition/options.ts";
import { FILTERS, type FieldDefinition } from "../../../../../builder/definition/types.ts";
import { formatName } from "../../labels.ts";
import { listCallers } from "./access.tsx";
import { Choice, Flag, Fold, Lines, type Option, Setting, Ticks, Versions } from "./controls.tsx";

import { describeLimits, describeValue, listTargets } from "./field-types.ts";
import type { DraftField } from "./model.ts";
import { edit } from "./workspace.ts";

const TABLE_SETTINGS = ["list", "unique", "to", "inverse", "types", "max_bytes", "fields"];

/** What an unfolded field shows: its validators, filters, default and rules. */
export const FieldSettings: FC<{ field: DraftField; isNested: boolean }> = ({ field, isNested }) => {
  const has = (name: keyof FieldDefinition): boolean =>
    !whyUnsuited(field, name, isNested) && !(field.column && TABLE_SETTINGS.includes(name));
  const [minLabel, maxLabel, limitSchema] = describeLimits(field);
  const isTableRelation = field.column !== undefined && field.type === "relation";
  const callers: Option[] = [...listCallers(), ["nobody", "Nobody"]];
  const ruleHint = "With none ticked, the service's rule decides alone.";
  const toggleList = (list: unknown): void =>
    edit(field, { list, unique: null, min: null, max: null, default: null });
  return (
    <div class="settings">
      <div class="ticks">
        {has("list") && <Flag of={field} name="list" label="A list of them" onChange={toggleList} />}
        {has("unique") && <Flag of={field} name="unique" />}
        {has("search") && <Flag of={field} name="search" label="Searched" />}
        {has("hidden") && !isTableRelation && <Flag of={field} name="hidden" label="Hidden from clients" />}
      </div>
      <div class="members">
        {isTableRelation && (
          <Setting
            of={field}
            name="hidden"
            schema={{ enum: [true, false] }}
            hint="Left empty, it is hidden if its foreign key's column is."
            wide
          />
        )}
        {has("to") && <Choice of={field} name="to" label="Leads to" options={listTargets()} />}
        {has("inverse") && (
          <Setting of={field} name="inverse" hint="The name under which the other end lists these records." />
        )}
        {has("values") && <Lines of={field} name="values" hint="One on each line." />}
        {has("types") && (
          <Lines of={field} name="types" label="Media types" hint="One on each line, such as image/png." />
        )}
        {has("max_bytes") && (
          <Setting of={field} name="max_bytes" label="Most bytes" schema={{ type: "integer" }} />
        )}
        {has("min") && <Setting key={minLabel} of={field} name="min" label={minLabel} schema={limitSchema} />}
        {has("max") && <Setting key={maxLabel} of={field} name="max" label={maxLabel} schema={limitSchema} />}
        {has("default") && field.type !== "object" && (
          <Setting of={field} name="default" schema={describeValue(field)} wide={field.list} />
        )}
        {has("pattern") && <Setting of={field} name="pattern" hint="Such as ^[A-Z]{3}$" />}
        {has("message") && <Setting of={field} name="message" label="Message if it is refused" wide />}
        <Setting of={field} name="description" wide />
        {has("filters") && (
          <Ticks
            of={field}
            name="filters"
            hint="They run before validation, in the order in which you tick them."
            options={FILTERS.map((filter) => [filter, formatName(filter)])}
          />
        )}
      </div>
      {!isNested && (
        <Fold
          title="Rules and versions of this field"
          unfold={Boolean(field.read ?? field.write ?? field.versions)}
        >
          <div class="members">
            <Ticks of={field} name="read" label="Who may read it" hint={ruleHint} options={callers} />
            <Ticks of={field} name="write" label="Who may write it" hint={ruleHint} options={callers} />
            <Versions of={field} />
          </div>
        </Fold>
      )}
    </div>
  );
};
