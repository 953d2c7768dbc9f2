import { refuseAsync } from "./refuse-async.ts";

/** The largest page that a declaration or a request may ask for. */
export const MAX_PAGE_SIZE = 1000;

/** Throws for the faults that show in a resource's options alone. */
export function checkResource(options: { name: string; pageSize?: number }): void {
  const { name, pageSize = 1 } = options;
  refuseAsync(`The resource "${name}"`, options);
  if (!Number.isInteger(pageSize) || pageSize < 1 || pageSize > MAX_PAGE_SIZE)
    throw new Error(`The resource "${name}" needs a pageSize from 1 to ${MAX_PAGE_SIZE}, not ${pageSize}`);
}
