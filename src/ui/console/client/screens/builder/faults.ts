// The messages of a 422, tied to the parts of the draft that they name, so that they follow a part that moves.
import type { Members } from "../../hal.ts";
import type { Messages } from "../../messages.ts";
import type { Draft } from "./model.ts";

export interface Fault {
  /** The draft, then the service and the fields that lead to the member. */
  parts: object[];
  member: string;
  message: string;
}

export let faults: Fault[] = [];

/** Each message with its path, as in `services.0.name`. */
export const flattenMessages = (messages: Messages, path: string[] = []): [string[], string][] =>
  Object.entries(messages).flatMap(([key, message]): [string[], string][] => {
    if (typeof message !== "string") return flattenMessages(message, [...path, ...key.split(".")]);
    return [[path.length > 0 ? path : key.split("."), message]];
  });

/** `sent` has the services that were sent, in their order, each with the fields that were sent. */
export function setFaults(messages: Messages, draft?: Draft, sent = new Map<object, object[]>()): void {
  faults = flattenMessages(messages).map(([path, message]) => {
    const parts = [draft as object];
    let rest = path;
    while (rest[0] === "services" || rest[0] === "fields") {
      const owner = parts.at(-1) as Members;
      const items = rest[0] === "services" ? [...sent.keys()] : (sent.get(owner) ?? owner.fields);
      const item = (items as object[] | undefined)?.[Number(rest[1])];
      if (!item) break;
      parts.push(item);
      rest = rest.slice(2);
    }
    return { parts, member: rest[0] ?? "name", message };
  });
}

const concerns = (fault: Fault, part: object, member: string): boolean =>
  fault.parts.at(-1) === part && fault.member === member;

export const findFaults = (part: object, member: string): string[] =>
  faults.filter((fault) => concerns(fault, part, member)).map(({ message }) => message);

/** Whether a part has a fault outside the members that are always on view. */
export const hasHiddenFault = (part: object, shown: string[]): boolean =>
  faults.some(({ parts, member }) => parts.at(-1) === part && !shown.includes(member));

export function clearFault(part: object, member: string): void {
  faults = faults.filter((fault) => !concerns(fault, part, member));
}

export function clearFaultsWithin(part: object): void {
  faults = faults.filter(({ parts }) => !parts.includes(part));
}
