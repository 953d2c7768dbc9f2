import type { Caller } from "../../index.ts";
import type { OutgoingOptions } from "../outgoing/index.ts";

export interface WebhookOptions extends OutgoingOptions {
  /** Who may see and change webhooks: the role `admin` unless given. */
  access?: (caller: Caller) => boolean;
}

export type Config = WebhookOptions & Required<Pick<WebhookOptions, "access">>;
