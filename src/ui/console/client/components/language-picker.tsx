/** @jsxImportSource hono/jsx/dom */
import { type FC, useRef, useState } from "hono/jsx/dom";
import { useFocus } from "../hooks.ts";

const USUAL =
  "ar ca cs da de el en es fi fr he hi hu id it ja ko nb nl pl pt pt-BR ro ru sv th tr uk vi zh zh-Hant";
const OTHER = "other";
const NAMES = new Intl.DisplayNames("en", { type: "language", languageDisplay: "standard" });

/** A language's name in English, or its tag if the browser knows no name. */
export function nameLanguage(tag: string): string {
  try {
    return NAMES.of(tag) ?? tag;
  } catch {
    return tag;
  }
}

/** A typed tag in its usual case, or undefined if it is not one. */
function parseTag(text: string): string | undefined {
  try {
    return /^[a-z]{2,3}(-|$)/i.test(text) ? Intl.getCanonicalLocales(text)[0] : undefined;
  } catch {
    return undefined;
  }
}

/** Offers the usual languages by name, and takes any other by its tag. */
export const LanguagePicker: FC<{ taken: string[]; onPick(tag: string): void }> = ({ taken, onPick }) => {
  const [isTyping, setTyping] = useState(false);
  const input = useRef<HTMLInputElement>(null);
  const [fault, setFault] = useState("");
  useFocus(() => isTyping && input.current, [isTyping]);
  const offered = USUAL.split(" ")
    .filter((tag) => !taken.includes(tag))
    .sort((a, b) => nameLanguage(a).localeCompare(nameLanguage(b)));

  function choose(event: Event): void {
    const select = event.target as HTMLSelectElement;
    const { value } = select;
    select.value = "";
    setTyping(value === OTHER);
    if (value && value !== OTHER) onPick(value);
  }
  function addTyped(event: Event): void {
    event.preventDefault();
    const tag = parseTag(input.current?.value.trim() ?? "");
    setFault(tag ? "" : "Type a language tag, such as cy or de-AT");
    if (!tag) return;
    setTyping(false);
    onPick(tag);
  }

  return (
    <div class="languages">
      <select aria-label="Add a language" onInput={choose}>
        <option value="">Add a language…</option>
        {offered.map((tag) => (
          <option key={tag} value={tag}>
            {nameLanguage(tag)}
          </option>
        ))}
        <option key={OTHER} value={OTHER}>
          Another, by its tag…
        </option>
      </select>
      {isTyping && (
        <div class="languages">
          <input
            ref={input}
            aria-label="Language tag"
            aria-invalid={fault ? "true" : "false"}
            placeholder="de-AT"
            size={8}
            onKeyDown={(event) => event.key === "Enter" && addTyped(event)}
          />
          <button type="button" onClick={addTyped}>
            Add
          </button>
          <p class="fault" role="alert">
            {fault}
          </p>
        </div>
      )}
    </div>
  );
};
