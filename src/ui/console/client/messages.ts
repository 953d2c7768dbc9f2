import { ApiError } from "./api.ts";
import { formatName } from "./labels.ts";

/** A problem's `validation_messages`: a tree in the shape of the record, with messages as its leaves. */
export interface Messages {
  [key: string]: string | Messages;
}

export const findMessages = (error: unknown): Messages | undefined =>
  error instanceof ApiError ? (error.reply.body.validation_messages as Messages | undefined) : undefined;

/** The messages about one member of an object, or one item of a list. */
export function pickMessages(messages: Messages | undefined, key: string | number): Messages | undefined {
  const found = messages?.[key];
  return typeof found === "object" ? found : undefined;
}

/** The messages about a value as a whole, without those about its parts. */
export const listDirectMessages = (messages: Messages = {}): string[] =>
  Object.values(messages).filter((message) => typeof message === "string");

/** The messages about a value and all its parts, each after the name of its member. */
export const listAllMessages = (messages: Messages = {}, prefix = ""): string[] =>
  Object.entries(messages).flatMap(([key, message]) => {
    if (typeof message === "string") return prefix + message;
    const isIndex = /^\d+$/.test(key);
    return listAllMessages(message, isIndex ? prefix : `${formatName(key)}: `);
  });

export const describeError = (error: unknown): string =>
  listAllMessages(findMessages(error)).join(". ") || (error as Error).message;
