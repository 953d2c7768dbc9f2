import type { Model } from "../schema/model.ts";
import { handlerStore } from "./handler-store.ts";
import type { RecordStore } from "./record-store.ts";
import { sqliteStore } from "./sqlite/commit.ts";

export const storeOf = ({ resource }: Model): RecordStore =>
  resource.handlers ? handlerStore(resource.handlers) : sqliteStore;
