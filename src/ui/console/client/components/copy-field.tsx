/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useId, useState } from "hono/jsx/dom";

/** A text to hand on, with a button that copies it. The children stand beside the button. */
export const CopyField: FC<{ label: string; text: string; children?: Child }> = ({
  label,
  text,
  children,
}) => {
  const id = useId();
  const [result, setResult] = useState({ text: "", message: "" });
  async function copy(): Promise<void> {
    getSelection()?.selectAllChildren(document.getElementById(id) as HTMLElement);
    try {
      await navigator.clipboard.writeText(text);
      setResult({ text, message: "Copied." });
    } catch {
      // A page on plain HTTP has no clipboard.
      setResult({ text, message: "It is selected. Copy it with your keyboard or the browser's menu." });
    }
  }
  return (
    <div class="copy">
      <output id={id} aria-label={label}>
        {text}
      </output>
      <button type="button" aria-label={`Copy the ${label.toLowerCase()}`} onClick={copy}>
        Copy
      </button>
      {children}
      <p class="hint" role="status">
        {result.text === text ? result.message : ""}
      </p>
    </div>
  );
};
