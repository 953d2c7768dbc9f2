/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useRef, useState } from "hono/jsx/dom";
import type { Resource } from "../hal.ts";
import { useFocus } from "../hooks.ts";
import { describeError } from "../messages.ts";

export const Notice: FC<{ kind: "good" | "warning" | "bad"; children: Child }> = ({ kind, children }) => (
  <div class={`notice ${kind}`} role={kind === "bad" ? "alert" : "status"} tabindex={-1}>
    {children}
  </div>
);

export const ErrorNotice: FC<{ error: unknown }> = ({ error }) => (
  <Notice kind="bad">{describeError(error)}</Notice>
);

const MAX_WARNINGS = 12;

/** Confirms a write, and lists any warnings that came with the record. */
export const SavedNotice: FC<{ record: Resource; children: Child }> = ({ record, children }) => {
  const warnings: { message: string }[] = Array.isArray(record.warnings) ? record.warnings : [];
  return (
    <Notice kind={warnings.length > 0 ? "warning" : "good"}>
      {children}
      {warnings.length > 0 && (
        <ul>
          {warnings.slice(0, MAX_WARNINGS).map(({ message }) => (
            <li>{message}</li>
          ))}
          {warnings.length > MAX_WARNINGS && <li>{`And ${warnings.length - MAX_WARNINGS} more.`}</li>}
        </ul>
      )}
    </Notice>
  );
};

/** Shows the result of an action and takes the focus there, or to the first invalid field of its form. */
const Outcome: FC<{ notice: Child }> = ({ notice }) => {
  const place = useRef<HTMLDivElement>(null);
  useFocus(() => {
    const invalidField = place.current?.closest("form")?.querySelector<HTMLElement>('[aria-invalid="true"]');
    return Boolean(notice) && (invalidField ?? place.current?.querySelector<HTMLElement>(".notice"));
  }, [notice]);
  return <div ref={place}>{notice}</div>;
};

/**
 * Runs what a person asked for, one action at a time. `outcome` shows the notice that the action returns,
 * or the error that it throws.
 */
export function useAction(): { outcome: Child; run(action: () => Promise<Child>): Promise<void> } {
  const [notice, setNotice] = useState<Child>(undefined);
  const isRunning = useRef(false);
  async function run(action: () => Promise<Child>): Promise<void> {
    if (isRunning.current) return;
    isRunning.current = true;
    setNotice(undefined);
    setNotice(await action().catch((error: unknown) => <ErrorNotice error={error} />));
    isRunning.current = false;
  }
  return { outcome: <Outcome notice={notice} />, run };
}
