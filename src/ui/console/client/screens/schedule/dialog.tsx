/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useLayoutEffect, useRef } from "hono/jsx/dom";

export const closeDialog = ({ target }: Event): void => (target as HTMLElement).closest("dialog")?.close();

/** Handles a form in the page, with its fields by name. */
export const onFields =
  (handle: (fields: Record<string, string | undefined>, event: Event) => void) =>
  (event: Event): void => {
    event.preventDefault();
    handle(
      Object.fromEntries(new FormData(event.target as HTMLFormElement)) as Record<string, string>,
      event,
    );
  };

/** Opens as soon as it is rendered. The browser keeps the focus inside, and closes it on Escape. */
export const Dialog: FC<{ title: string; onClose(): void; children: Child }> = ({
  title,
  onClose,
  children,
}) => {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(
    () =>
      queueMicrotask(() => {
        dialog.current?.addEventListener("close", onClose);
        dialog.current?.showModal();
      }),
    [],
  );
  return (
    <dialog ref={dialog} aria-label={title}>
      <header>
        <h2>{title}</h2>
        <button type="button" onClick={closeDialog}>
          Close
        </button>
      </header>
      {children}
    </dialog>
  );
};
