// The fields of a form that have an editor of their own, in place of the one that their schema would give.
import type { FC } from "hono/jsx/dom";
import type { Schema } from "../hal.ts";
import { ColourInput } from "./colour-input.tsx";
import type { SpecialEditorProps } from "./field.tsx";
import { PlannedSlot } from "./planned-slot.tsx";
import { findTranslatedFields, TranslationsEditor } from "./translations.tsx";
import { ZoneInput } from "./zone-input.tsx";

interface SpecialEditor {
  /** Any API may have a field of the same name, so this should look at the schema too. */
  matches(name: string, schema: Schema): boolean;
  Editor: FC<SpecialEditorProps>;
}

const isFreeText = ({ type, enum: choices }: Schema): boolean => [type].flat()[0] === "string" && !choices;

const SPECIAL_EDITORS: SpecialEditor[] = [
  { matches: (name, schema) => /(^|_)time_?zone$/i.test(name) && isFreeText(schema), Editor: ZoneInput },
  { matches: (name, schema) => /(^|_)colou?r$/i.test(name) && isFreeText(schema), Editor: ColourInput },
  {
    matches: (name, { properties = {} }) => name === "planned" && "start_time" in properties,
    Editor: PlannedSlot,
  },
  {
    matches: (name, schema) => name === "translations" && !!findTranslatedFields(schema),
    Editor: TranslationsEditor,
  },
];

export const findSpecialEditor = (name: string, schema: Schema): FC<SpecialEditorProps> | undefined =>
  SPECIAL_EDITORS.find(({ matches }) => matches(name, schema))?.Editor;
