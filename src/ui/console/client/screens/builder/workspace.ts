// The one draft that all of the builder's screens edit. It is kept with the tab, so it outlasts a reload.
import { useLayoutEffect, useState } from "hono/jsx/dom";
import {
  type Definition,
  type FieldDefinition,
  OPERATIONS,
  type ServiceDefinition,
  type Surroundings,
} from "../../../../../builder/definition/types.ts";
import { read, send } from "../../api.ts";
import type { Members } from "../../hal.ts";
import { navigate } from "../../router.ts";
import { API_ROOT } from "../../session.ts";
import { clearFault } from "./faults.ts";
import {
  createId,
  type Draft,
  type DraftField,
  type DraftService,
  isNew,
  isSame,
  merge,
  toDraft,
  toService,
} from "./model.ts";

const STORAGE_KEY = `hallway draft ${API_ROOT}`;

export interface Workspace {
  href: string;
  options: Surroundings;
  stored: Definition;
  etag: string;
  /** The draft before any edits. */
  base: Draft;
  draft: Draft;
}

/** Set by `openWorkspace`, which every screen of the builder waits for. */
export let workspace: Workspace = JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? "null");
let redraw = (): void => {};

/** A service that was started, and into which nothing was typed, is no edit. */
export const isBegun = ({ id, name, description, fields }: DraftService): boolean =>
  !isNew({ id }) || Boolean(name || description || fields.length > 0);

export const hasEdits = (): boolean =>
  workspace !== null &&
  !isSame({ ...workspace.draft, services: workspace.draft.services.filter(isBegun) }, workspace.base);

export const isEdited = (service: DraftService): boolean =>
  !workspace.base.services.some((other) => isSame(other, service));

addEventListener("beforeunload", (event) => {
  if (hasEdits()) event.preventDefault();
});

export function notify(): void {
  if (hasEdits()) sessionStorage.setItem(STORAGE_KEY, JSON.stringify(workspace));
  else sessionStorage.removeItem(STORAGE_KEY);
  redraw();
}

/** Draws the component again after each edit. Only the screen's root calls this. */
export function useWorkspace(): void {
  const [, setRevision] = useState(0);
  useLayoutEffect(() => {
    redraw = () => setRevision((revision) => revision + 1);
  }, []);
}

/** Sets members of a part of the draft. A null or undefined value takes the member away. */
export function edit<T extends object>(part: T, changes: { [Name in keyof T]?: unknown }): void {
  for (const [name, value] of Object.entries(changes)) {
    if (value === null || value === undefined) delete (part as Members)[name];
    else (part as Members)[name] = value;
    clearFault(part, name);
  }
  notify();
}

async function load(href: string): Promise<Workspace> {
  const [{ body, headers }, options] = await Promise.all([
    send("GET", href),
    read<Surroundings>(new URL("options", href).href),
  ]);
  const stored = body as unknown as Definition;
  const base = toDraft(stored, stored, options.tables);
  return { href, options, stored, etag: headers.get("etag") ?? "", base, draft: structuredClone(base) };
}

/** Reads the stored definition, unless there are edits to go on with. */
export async function openWorkspace(href: string): Promise<void> {
  if (hasEdits()) return;
  const started = workspace?.draft.services.filter((service) => !isBegun(service)).slice(-1) ?? [];
  workspace = await load(href);
  workspace.draft.services.push(...started);
}

export function discardEdits(): void {
  workspace.draft = structuredClone(workspace.base);
  sessionStorage.removeItem(STORAGE_KEY);
}

/** Moves the edits onto what someone else has saved. */
export async function rebaseEdits(): Promise<void> {
  const { href, base, draft } = workspace;
  const latest = await load(href);
  workspace = { ...latest, draft: merge(base, draft, latest.draft) };
  notify();
}

/** A connected table stays out of the document until something is said of it, so that it follows its schema. */
export function listDefinedServices(): DraftService[] {
  const { draft, options } = workspace;
  const plain = toDraft({ services: [] }, { services: [] }, options.tables);
  // What a relation leads to is the schema's to say, and its name is the other table's.
  const describe = (within: Draft, service: DraftService): ServiceDefinition =>
    toService(within, { ...service, fields: service.fields.map((field) => ({ ...field, to: undefined })) });
  return draft.services.filter((service) => {
    const table = plain.services.find(({ table }) => table === service.table);
    return table ? !isSame(describe(plain, table), describe(draft, service)) : isBegun(service);
  });
}

/**
 * The fields that go into the document. A connected table's relation stays out until something is said of it,
 * so that it follows the schema.
 */
export function listDefinedFields(service: DraftService): DraftField[] {
  const { options, stored } = workspace;
  const findFields = (services: ServiceDefinition[] = []): FieldDefinition[] =>
    (service.table && services.find(({ table }) => table === service.table)?.fields) || [];
  const isUnmentioned = ({ id: _id, ...field }: DraftField): boolean =>
    field.type === "relation" &&
    !findFields(stored.services).some(({ name, column = name }) => column === field.column) &&
    findFields(options.tables).some((plain) => isSame({ column: plain.name, ...plain, to: field.to }, field));
  return service.fields.filter((field) => !isUnmentioned(field));
}

export const buildDocument = (): Definition => ({
  ...workspace.draft,
  services: listDefinedServices().map((service) =>
    toService(workspace.draft, service, listDefinedFields(service)),
  ),
});

export const listRoles = (): string[] => [...workspace.options.roles, ...(workspace.draft.roles ?? [])];

export function listVersions(): number[] {
  const { options, draft } = workspace;
  const parts = [draft, ...draft.services, ...draft.services.flatMap(({ fields }) => fields)];
  const length = Math.max(1, ...parts.flatMap(({ versions }) => versions ?? []));
  return options.versions ?? Array.from({ length }, (_, index) => index + 1);
}

export const BUILDER_HASH = "#definition";
/** Starts a service if there is none. */
export const FIRST_SERVICE_HASH = `${BUILDER_HASH}/~first`;
export const toServiceHash = (id: string): string => `${BUILDER_HASH}/${encodeURIComponent(id)}`;

/** Adds a service that only admins may use, and returns its address. */
export function addService(): string {
  const access = Object.fromEntries(OPERATIONS.map((operation) => [operation, "admin"]));
  const service: DraftService = { id: createId(), name: "", fields: [], access };
  edit(workspace.draft, {
    services: [...workspace.draft.services.filter((other) => isBegun(other)), service],
  });
  return toServiceHash(service.id);
}

export const startService = (): void => navigate(addService());
